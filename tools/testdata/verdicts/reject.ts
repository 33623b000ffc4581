import * as k from "qsafe";
export default k.scenario({
  modules: [],
  processes: {
    async a(sys) {
      await sys.yield();
    },
    async b(sys) {
      Promise.reject(new Error("late"));
      await sys.yield();
    },
  },
});
