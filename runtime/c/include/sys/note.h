/* Annotations, which only the preprocessor is asked for, and trace points, which do nothing. */
#pragma once

#ifdef __QSAFE_NOTES
#define _NOTE(...) __qsafe_note #__VA_ARGS__
#else
#define _NOTE(...)
#endif
#define NOTE(...) _NOTE(__VA_ARGS__)
#pragma qsafe shared
#define TRACE_0(...)
#define TRACE_1(...)
#define TRACE_2(...)
#define TRACE_3(...)
#define TRACE_4(...)
#define TRACE_5(...)
#define DTRACE_PROBE(...)
#define DTRACE_PROBE1(...)
#define DTRACE_PROBE2(...)
#define DTRACE_PROBE3(...)
#define DTRACE_PROBE4(...)
#define DTRACE_PROBE5(...)
#pragma qsafe end

#ifdef _AIX
#define TRCHKL0T(...)
#define TRCHKL1T(...)
#define TRCHKL2T(...)
#define TRCHKL3T(...)
#define TRCHKL4T(...)
#define TRCHKL5T(...)
#define TRCHKL0(...)
#define TRCHKL1(...)
#define TRCHKL2(...)
#define TRCHKL3(...)
#define TRCHKL4(...)
#define TRCHKL5(...)
#define TRCGEN(...)
#define TRCGENT(...)
#define TRC_ISON(channel) 0
#endif
