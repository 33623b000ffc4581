/* Solaris module that answers one request, which has a word after its primitive. */
#include "../pass.h"

#define ECHO_REQ 0x700

static int runt_wput(queue_t *q, mblk_t *mp)
{
	int *words = (int *)mp->b_rptr;
	int least = 2 * sizeof(int);

#ifdef TRUST_LENGTH
	least = sizeof(int);
#endif
	if (DB_TYPE(mp) != M_PCPROTO || MBLKL(mp) < least || DB_REF(mp) > 1 || words[0] != ECHO_REQ)
		return plain_put(q, mp);
	words[0] = words[1];
	if (mp->b_datap->db_lim - mp->b_rptr >= 3 * sizeof(int)) {
		words[2] = 0;
		words[2] |= 1;
	}
	qreply(q, mp);
	return 0;
}

SOLARIS_MODULE("runt", D_MP, plain_open, plain_close, plain_put, NULL, runt_wput, NULL)
