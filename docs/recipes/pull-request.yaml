# Fails a pull request only on the faults that it adds. qsafe.args holds the files and flags.
on: pull_request
jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 2
      - run: npm ci
      # The checkout is a merge, whose first parent is the branch that it would go into.
      - run: git worktree add ../base HEAD^1
      - run: npx qsafe check @qsafe.args --base ../base --time 5m
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: qsafe-out
          path: qsafe-out/
