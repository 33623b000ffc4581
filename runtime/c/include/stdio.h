/* Formatted output. Standard input is always at its end. */
#pragma once
#include <stdarg.h>
#include <stddef.h>

/* Kernel code may share a header with a program, and so name these. */
typedef struct __file FILE;
#define EOF (-1)
#define BUFSIZ 1024

#ifdef _KERNEL
#include <sys/systm.h>
#else
/* A FILE pointer is its descriptor plus one. */
#define stdin ((FILE *)1)
#define stdout ((FILE *)2)
#define stderr ((FILE *)3)
#define _IOFBF 0
#define _IOLBF 1
#define _IONBF 2

extern int printf(const char *, ...);
extern int fprintf(FILE *, const char *, ...);
extern int sprintf(char *, const char *, ...);
extern int snprintf(char *, size_t, const char *, ...);
extern int vprintf(const char *, va_list);
extern int vfprintf(FILE *, const char *, va_list);
extern int vsprintf(char *, const char *, va_list);
extern int vsnprintf(char *, size_t, const char *, va_list);
extern int sscanf(const char *, const char *, ...);
extern int puts(const char *);
extern int fputs(const char *, FILE *);
extern int putchar(int);
extern int putc(int, FILE *);
extern int fputc(int, FILE *);
extern size_t fwrite(const void *, size_t, size_t, FILE *);
extern int fflush(FILE *);
extern int fileno(FILE *);
extern void setbuf(FILE *, char *);
extern int setvbuf(FILE *, char *, int, size_t);
extern void perror(const char *);
extern int getchar(void);
extern int getc(FILE *);
extern int fgetc(FILE *);
extern char *fgets(char *, int, FILE *);
#endif
