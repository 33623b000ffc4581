CC = xlc
CFLAGS = -O2 -qlanglvl=extended -D_KERNEL -DBATCH_TICKS=2
SOURCES = batch.c

batch: $(SOURCES)
	$(CC) $(CFLAGS) -c $(SOURCES)
	ld -o $@ batch.o -e batch_config -bI:/lib/pse.exp -bI:/lib/kernex.exp
