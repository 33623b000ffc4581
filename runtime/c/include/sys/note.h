/* Annotations and trace points, none of which do anything here. */
#pragma once

#define _NOTE(...)
#define NOTE(...)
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
