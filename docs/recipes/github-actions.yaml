# Four shards and their merge, in a repository that has qsafe among its npm dependencies.
on: push
jobs:
  search:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3, 4]
    steps:
      - uses: actions/checkout@v4
      - run: npm ci
      - run: >
          npx qsafe check mod.c --seed ${{ github.run_id }} --time 5m
          --shard ${{ matrix.shard }}/4 --out out/${{ matrix.shard }}
          --json > shard-${{ matrix.shard }}.json || test $? = 1
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: shard-${{ matrix.shard }}
          path: |
            shard-*.json
            out/
  verdict:
    needs: search
    if: always()
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: npm ci
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: npx qsafe merge shard-*.json
