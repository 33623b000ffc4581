/**
 * One process tests a stopping flag and then counts itself in as a user of a device. The other can
 * stop the device in between.
 *
 *     qsafe fuzz modules/examples/search/bluetooth.ts --allow data-race
 */
import { ASSERT, bool, i32, Lock, scenario, shared, simple_lock, simple_unlock } from "qsafe";

const device = shared("device", {
  lock: Lock,
  users: i32,
  stopping: bool,
  drained: bool,
  stopped: bool,
});

function countIn(): boolean {
  if (device.stopping) return false;
  simple_lock(device.lock);
  device.users++;
  simple_unlock(device.lock);
  return true;
}

function countOut(): void {
  simple_lock(device.lock);
  device.users--;
  const users = device.users;
  simple_unlock(device.lock);
  if (users === 0) device.drained = true;
}

export default scenario({
  setup(): undefined {
    device.users = 1;
  },
  processes: {
    use(): void {
      if (countIn()) ASSERT(!device.stopped, "the device is running");
      countOut();
    },
    stop(): void {
      device.stopping = true;
      countOut();
      if (device.drained) device.stopped = true;
    },
  },
});
