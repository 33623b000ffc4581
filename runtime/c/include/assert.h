/* The standard assertion. It may be included again with another NDEBUG. */

extern int assfail(const char *, const char *, int);

#undef assert
#ifdef NDEBUG
#define assert(condition) ((void)0)
#else
#define assert(condition) ((void)((condition) || assfail(#condition, 0, 0)))
#endif
