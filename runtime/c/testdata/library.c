/* Program: asserts what the C library does, and prints a little. */
#include <assert.h>
#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define FORMATS(expected, ...) (snprintf(text, sizeof text, __VA_ARGS__), assert(!strcmp(text, expected)))

static char text[80];

static void formats(void)
{
	FORMATS("-5|   42|42   |00042|+7| 7", "%d|%5d|%-5d|%05d|%+d|% d", -5, 42, 42, 42, 7, 7);
	FORMATS("4294967295 ff 0XFF 017 -1 255", "%u %x %#X %#o %hd %hhu", -1, 255, 255, 15, 65535, -1);
	FORMATS("1 -1099511627776 2", "%d %lld %ld", 1, -(1LL << 40), 2L);
	FORMATS("  007|-0007||", "%5.3d|%05d|%.0d|", 7, -7, 0);
	FORMATS("ab|   ab|c  |%", "%.2s|%*.*s|%*c|%%", "abc", 5, 2, "abc", -3, 'c');
	FORMATS("1.500000 2.35 1.0e+03 100 0.0001 1e-05", "%f %.2f %.1e %g %g %g", 1.5, 2.346, 1e3, 1e2, 1e-4, 1e-5);
	FORMATS("5<A,C>", "%b", 5, "\020\1A\2B\3C");
	assert(snprintf(text, 4, "%s", "longer") == 6 && !strcmp(text, "lon"));
	assert(sprintf(text, "%d", 123) == 3);
}

static void scans(void)
{
	int number, other;
	short small = -1;
	char word[8], letter;
	double real;

	assert(sscanf(" 12,0x1f abc 2.5z", "%d,%i %2s%*c %lf%c", &number, &other, word, &real, &letter) == 5);
	assert(number == 12 && other == 31 && !strcmp(word, "ab") && real == 2.5 && letter == 'z');
	assert(sscanf("key=7", "%[^=]=%hd", word, &small) == 2 && !strcmp(word, "key") && small == 7);
	assert(sscanf("x", "%d", &number) == 0 && sscanf("", "%d", &number) == EOF);
}

static void strings(void)
{
	char *end;

	strcpy(text, "one two");
	assert(strlen(strcat(text, "!")) == 8 && strchr(text, 't') == text + 4 && strrchr(text, 'o') == text + 6);
	assert(strstr(text, "two") == text + 4 && !strstr(text, "six") && strchr(text, 0) == text + 8);
	assert(strspn(text, "eno") == 3 && strcspn(text, "w") == 5 && strpbrk(text, "!w") == text + 5);
	assert(strcmp("a", "b") < 0 && strcmp("ab", "a") > 0 && strcmp("\xe9", "z") > 0);
	assert(!strncmp("abc", "abd", 2) && !strcasecmp("MiX", "mIx") && memcmp("a\0b", "a\0c", 3) < 0);
	assert(!strcmp(strtok(text, " !"), "one") && !strcmp(strtok(0, " !"), "two") && !strtok(0, " !"));
	assert(!memcmp(strncpy(text, "ab", 4), "ab\0\0", 4) && !strcmp(strncat(text, "cdef", 2), "abcd"));
	assert(!memcmp(memmove(text + 1, text, 4), "abcd", 4) && memchr(text, 'c', 5) == text + 3);
	assert(strlcpy(text, "abcdef", 4) == 6 && strlcat(text, "xyz", 5) == 6 && !strcmp(text, "abcx"));
	assert(atoi(" -12x") == -12 && strtol("0x1fz", &end, 0) == 31 && *end == 'z');
	assert(strtol("99999999999", 0, 10) == LONG_MAX && errno == ERANGE && strtoul("-1", 0, 10) == ULONG_MAX);
	assert(isalpha('a') && !isalpha('1') && isspace('\n') && !isprint(EOF) && toupper('q') == 'Q');
}

static int ascending(const void *a, const void *b) { return *(int *)a - *(int *)b; }

static void memory(void)
{
	int *numbers = calloc(3, sizeof *numbers);

	numbers[0] = 3, numbers[2] = 2;
	numbers = realloc(numbers, 4000);
	qsort(numbers, 3, sizeof *numbers, ascending);
	assert(numbers[0] == 0 && numbers[1] == 2 && numbers[2] == 3);
	free(numbers);
	for (int i = 0; i < 200; i++)
		free(malloc(1 << 20));
	assert(malloc(-1) == NULL && errno == ENOMEM);
}

static void goodbye(void) { puts("goodbye"); }

int main(void)
{
	formats();
	scans();
	strings();
	memory();
	atexit(goodbye);
	printf("%s", "hel");
	putchar('l');
	fputs("o\n", stdout);
	errno = EINVAL;
	perror("note");
	exit(0);
}
