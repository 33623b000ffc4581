/* The linked lists of BSD: singly and doubly linked, each with or without a tail. */
#pragma once
#include <stddef.h>

#define __QSAFE_FOREACH(each, first, next) for ((each) = (first); (each) != NULL; (each) = (next))
#define __QSAFE_FOREACH_SAFE(each, first, next, later) \
	for ((each) = (first); (each) != NULL && ((later) = (next), 1); (each) = (later))

#define SLIST_HEAD(name, type) struct name { struct type *slh_first; }
#define SLIST_HEAD_INITIALIZER(head) { NULL }
#define SLIST_ENTRY(type) struct { struct type *sle_next; }
#define SLIST_FIRST(head) ((head)->slh_first)
#define SLIST_NEXT(item, link) ((item)->link.sle_next)
#define SLIST_EMPTY(head) (SLIST_FIRST(head) == NULL)
#define SLIST_INIT(head) (SLIST_FIRST(head) = NULL)
#define SLIST_FOREACH(each, head, link) __QSAFE_FOREACH(each, SLIST_FIRST(head), SLIST_NEXT(each, link))
#define SLIST_INSERT_HEAD(head, item, link) (SLIST_NEXT(item, link) = SLIST_FIRST(head), SLIST_FIRST(head) = (item))
#define SLIST_INSERT_AFTER(other, item, link) (SLIST_NEXT(item, link) = SLIST_NEXT(other, link), SLIST_NEXT(other, link) = (item))
#define SLIST_REMOVE_HEAD(head, link) (SLIST_FIRST(head) = SLIST_NEXT(SLIST_FIRST(head), link))
#define SLIST_REMOVE(head, item, type, link) do { \
	struct type **__at = &SLIST_FIRST(head); \
	while (*__at != (item)) __at = &SLIST_NEXT(*__at, link); \
	*__at = SLIST_NEXT(*__at, link); \
} while (0)

#define STAILQ_HEAD(name, type) struct name { struct type *stqh_first, **stqh_last; }
#define STAILQ_HEAD_INITIALIZER(head) { NULL, &(head).stqh_first }
#define STAILQ_ENTRY(type) struct { struct type *stqe_next; }
#define STAILQ_FIRST(head) ((head)->stqh_first)
#define STAILQ_NEXT(item, link) ((item)->link.stqe_next)
#define STAILQ_EMPTY(head) (STAILQ_FIRST(head) == NULL)
#define STAILQ_INIT(head) (STAILQ_FIRST(head) = NULL, (head)->stqh_last = &STAILQ_FIRST(head))
#define STAILQ_FOREACH(each, head, link) __QSAFE_FOREACH(each, STAILQ_FIRST(head), STAILQ_NEXT(each, link))
#define __QSAFE_STAILQ_INSERT(head, place, item, link) do { \
	__auto_type __at = (place); \
	if ((STAILQ_NEXT(item, link) = *__at) == NULL) (head)->stqh_last = &STAILQ_NEXT(item, link); \
	*__at = (item); \
} while (0)
#define STAILQ_INSERT_HEAD(head, item, link) __QSAFE_STAILQ_INSERT(head, &STAILQ_FIRST(head), item, link)
#define STAILQ_INSERT_TAIL(head, item, link) __QSAFE_STAILQ_INSERT(head, (head)->stqh_last, item, link)
#define STAILQ_INSERT_AFTER(head, other, item, link) __QSAFE_STAILQ_INSERT(head, &STAILQ_NEXT(other, link), item, link)
#define STAILQ_REMOVE(head, item, type, link) do { \
	__auto_type __at = &STAILQ_FIRST(head); \
	while (*__at != (item)) __at = &STAILQ_NEXT(*__at, link); \
	if ((*__at = STAILQ_NEXT(*__at, link)) == NULL) (head)->stqh_last = __at; \
} while (0)
#define STAILQ_REMOVE_HEAD(head, link) STAILQ_REMOVE(head, STAILQ_FIRST(head), , link)

#define LIST_HEAD(name, type) struct name { struct type *lh_first; }
#define LIST_HEAD_INITIALIZER(head) { NULL }
#define LIST_ENTRY(type) struct { struct type *le_next, **le_prev; }
#define LIST_FIRST(head) ((head)->lh_first)
#define LIST_NEXT(item, link) ((item)->link.le_next)
#define LIST_EMPTY(head) (LIST_FIRST(head) == NULL)
#define LIST_INIT(head) (LIST_FIRST(head) = NULL)
#define LIST_FOREACH(each, head, link) __QSAFE_FOREACH(each, LIST_FIRST(head), LIST_NEXT(each, link))
#define LIST_FOREACH_SAFE(each, head, link, later) __QSAFE_FOREACH_SAFE(each, LIST_FIRST(head), LIST_NEXT(each, link), later)
#define __QSAFE_LIST_INSERT(place, item, link) do { \
	__auto_type __at = (place); \
	if ((LIST_NEXT(item, link) = *__at) != NULL) (*__at)->link.le_prev = &LIST_NEXT(item, link); \
	*((item)->link.le_prev = __at) = (item); \
} while (0)
#define LIST_INSERT_HEAD(head, item, link) __QSAFE_LIST_INSERT(&LIST_FIRST(head), item, link)
#define LIST_INSERT_AFTER(other, item, link) __QSAFE_LIST_INSERT(&LIST_NEXT(other, link), item, link)
#define LIST_INSERT_BEFORE(other, item, link) __QSAFE_LIST_INSERT((other)->link.le_prev, item, link)
#define LIST_REMOVE(item, link) do { \
	if (LIST_NEXT(item, link) != NULL) LIST_NEXT(item, link)->link.le_prev = (item)->link.le_prev; \
	*(item)->link.le_prev = LIST_NEXT(item, link); \
} while (0)

#define TAILQ_HEAD(name, type) struct name { struct type *tqh_first, **tqh_last; }
#define TAILQ_HEAD_INITIALIZER(head) { NULL, &(head).tqh_first }
#define TAILQ_ENTRY(type) struct { struct type *tqe_next, **tqe_prev; }
#define TAILQ_FIRST(head) ((head)->tqh_first)
#define TAILQ_NEXT(item, link) ((item)->link.tqe_next)
#define TAILQ_LAST(head, name) (*((struct name *)(head)->tqh_last)->tqh_last)
#define TAILQ_PREV(item, name, link) (*((struct name *)(item)->link.tqe_prev)->tqh_last)
#define TAILQ_EMPTY(head) (TAILQ_FIRST(head) == NULL)
#define TAILQ_INIT(head) (TAILQ_FIRST(head) = NULL, (head)->tqh_last = &TAILQ_FIRST(head))
#define TAILQ_FOREACH(each, head, link) __QSAFE_FOREACH(each, TAILQ_FIRST(head), TAILQ_NEXT(each, link))
#define TAILQ_FOREACH_SAFE(each, head, link, later) __QSAFE_FOREACH_SAFE(each, TAILQ_FIRST(head), TAILQ_NEXT(each, link), later)
/* The pointer that leads back from whatever follows an item. */
#define __QSAFE_TAILQ_BACK(last, item, link) (*(TAILQ_NEXT(item, link) ? &TAILQ_NEXT(item, link)->link.tqe_prev : (last)))
#define __QSAFE_TAILQ_INSERT(last, place, item, link) do { \
	__auto_type __at = (place); \
	TAILQ_NEXT(item, link) = *__at; \
	__QSAFE_TAILQ_BACK(last, item, link) = &TAILQ_NEXT(item, link); \
	*((item)->link.tqe_prev = __at) = (item); \
} while (0)
#define TAILQ_INSERT_HEAD(head, item, link) __QSAFE_TAILQ_INSERT(&(head)->tqh_last, &TAILQ_FIRST(head), item, link)
#define TAILQ_INSERT_TAIL(head, item, link) __QSAFE_TAILQ_INSERT(&(head)->tqh_last, (head)->tqh_last, item, link)
#define TAILQ_INSERT_AFTER(head, other, item, link) __QSAFE_TAILQ_INSERT(&(head)->tqh_last, &TAILQ_NEXT(other, link), item, link)
#define TAILQ_INSERT_BEFORE(other, item, link) __QSAFE_TAILQ_INSERT(NULL, (other)->link.tqe_prev, item, link)
#define TAILQ_REMOVE(head, item, link) do { \
	__QSAFE_TAILQ_BACK(&(head)->tqh_last, item, link) = (item)->link.tqe_prev; \
	*(item)->link.tqe_prev = TAILQ_NEXT(item, link); \
} while (0)
