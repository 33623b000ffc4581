/* Memory, numbers and exit. */
#pragma once
#include <stddef.h>

#define EXIT_SUCCESS 0
#define EXIT_FAILURE 1
#define RAND_MAX 32767
#define alloca(size) __builtin_alloca(size)

extern void *malloc(size_t);
extern void *calloc(size_t, size_t);
extern void *realloc(void *, size_t);
extern void free(void *);
extern void exit(int);
extern void abort(void);
extern int atexit(void (*)(void));
extern char *getenv(const char *);
extern int atoi(const char *);
extern long atol(const char *);
extern long strtol(const char *, char **, int);
extern unsigned long strtoul(const char *, char **, int);
extern int abs(int);
extern long labs(long);
extern int rand(void);
extern void srand(unsigned int);
extern long random(void);
extern void srandom(unsigned int);
extern void qsort(void *, size_t, size_t, int (*)(const void *, const void *));
