/* Program: asserts that C means here what it means natively, however loosely it is written. */
#include <assert.h>
#include <stdarg.h>
#include <stdint.h>
#include <string.h>

struct pair { int a, b; };
struct big { long long wide; char text[20]; double real; };
struct one { short only; };
struct bits { unsigned low : 3, middle : 17; int sign : 4; unsigned long long far : 40; };
union word { uint32_t whole; uint8_t part[4]; };

int errno;
int runs;
int tentative;
int tentative;
static const char *const names[] = { "zero", "a \"quoted\" @name, with !dbg !1", "caf\xe9" };
static struct pair pairs[3] = { { 1, 2 }, [2] = { 5, 6 } };
static int *inner = &pairs[2].b;
int $dollar = 7, été = 8;

int later();
extern int renamed(void) __asm__("other.name");
int renamed(void) { return 11; }
static int aliased(void) { return 12; }
int alias(void) __attribute__((alias("aliased")));

static old(c, f, s) char c; float f; short s; { return c + (int)f + s; }
static nothing() {}
static signed char negative(void) { return -3; }
static unsigned short truncated(unsigned short value) { return value + 1; }
static long long wide(int shift, long long value) { return value << shift; }
static double half(float value) { return value / 2; }
static float single(double value) { return value; }
static struct one boxed(struct one box) { box.only++; return box; }
static struct big changed(int first, struct big copy, int last) { copy.wide += first + last; return copy; }
static int two(int a, int b) { return a * 10 + b; }
static int factorial(int n) { return n < 2 ? 1 : n * factorial(n - 1); }

static long long sum(const char *kinds, ...)
{
	long long total = 0;
	va_list list, copy;

	va_start(list, kinds);
	va_copy(copy, list);
	for (; *kinds; kinds++) {
		switch (*kinds) {
		case 'i': total += va_arg(copy, int); break;
		case 'l': total += va_arg(copy, long long); break;
		case 'd': total += va_arg(copy, double); break;
		case 'p': total += va_arg(copy, struct pair).b; break;
		}
	}
	va_end(copy);
	va_end(list);
	return total;
}

#include <varargs.h>
static older(va_alist) va_dcl
{
	va_list list;
	int first;

	va_start(list);
	first = va_arg(list, int);
	return first - va_arg(list, int);
}

static int jump(int which)
{
	static void *const labels[] = { &&first, &&second };

	goto *labels[which];
first:
	return 100;
second:
	return 200;
}

static void calls(void)
{
	struct big big = { 1LL << 40, "big", 0.5 }, result = changed(1, big, 2);
	int (*loose)() = two;
	int (*library)() = (int (*)())strlen;

	assert(old('a', 2.5, -1) == 'a' + 1);
	assert(nothing() == 0);
	assert(negative() == -3 && truncated(65535) == 0);
	assert(wide(33, 3) == 3LL << 33 && half(3) == 1.5 && single(0.25) == 0.25f);
	assert(boxed((struct one){ 4 }).only == 5);
	assert(result.wide == (1LL << 40) + 3 && big.wide == 1LL << 40 && result.real == 0.5);
	assert(sum("ildpi", 1, 1LL << 35, 2.0, pairs[0], -1) == (1LL << 35) + 4);
	assert(older(9, 4) == 5);
	assert(loose(1, 2, 3, 4) == 12 && library("four") == 4);
	assert(((int (*)())sum)("ii", 20, 3) == 23);
	assert(((int (*)(int, long long))wide)(1, 4) == 8);
	assert(later(6) == 6 && renamed() == 11 && alias() == 12);
	assert(factorial(10) == 3628800);
	undeclared(&runs);
	assert(abs(-2) == 2 && close(40) == -1 && errno == 9);
}

static void data(void)
{
	struct bits bits = { 5, 99999, -2, 1ULL << 39 };
	union word word = { 0x01020304 };
	int size = 5, counter = 0, expected = 3;
	char variable[size];
	_Atomic int atomic = 1;
	long double extended = 1.5;

	bits.middle++;
	assert(bits.low == 5 && bits.middle == 100000 && bits.sign == -2 && bits.far == 1ULL << 39);
	assert(word.part[0] == 4 && __builtin_bswap32(word.whole) == 0x04030201);
	assert(*inner == 6 && names[1][2] == '"' && names[2][3] == '\xe9' && $dollar + été == 15);
	strcpy(variable, "vla");
	assert(sizeof variable == 5 && variable[2] == 'a');
	assert(jump(0) + jump(1) == 300 && ({ int twice = size * 2; twice; }) == 10);
	assert(__sync_add_and_fetch(&tentative, 3) == 3 && __sync_bool_compare_and_swap(&tentative, 3, 0));
	__atomic_store_n(&counter, 3, __ATOMIC_RELEASE);
	assert(__atomic_compare_exchange_n(&counter, &expected, 4, 0, __ATOMIC_SEQ_CST, __ATOMIC_RELAXED));
	assert(__atomic_load_n(&pairs[2].a, __ATOMIC_ACQUIRE) == 5 && ++atomic == 2);
	assert(!__builtin_add_overflow(size, 1, &counter) && counter == 6 && extended * 2 == 3);
	assert((1LL << 40) / size == 219902325555LL && -7 % size == -2);
	__sync_synchronize();
	__asm__ volatile("" ::: "memory");
	for (int i = 0; i < 3; i++)
		counter += pairs[i].a;
	assert(counter == 12);
}

void undeclared(int *count) { ++*count; }
static int later(int value) { return value; }

main(argc, argv)
char **argv;
{
	assert(argc == 1 && strcmp(argv[0], "language") == 0 && argv[1] == 0);
	calls();
	data();
	/* Each schedule starts from the initial values. */
	assert(runs == 1 && pairs[1].a++ == 0);
}
