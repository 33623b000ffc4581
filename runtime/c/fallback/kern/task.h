/* Tru64's waits and tasks, which qsafe declares with its threads. */
#pragma once
#include <kern/thread.h>
