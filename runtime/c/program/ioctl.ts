import { type Sys, SysError } from "../../head/mod.ts";
import { FMNAMESZ } from "../../model/constants.ts";
import { EINVAL } from "../../model/errno.ts";
import { settings } from "../../model/settings.ts";
import {
  BandInfo,
  StrFdInsert,
  StrIoctl,
  StrList,
  StrPeek,
  StrRecvFd,
} from "../library/user_structs.ts";
import type { UserData } from "./user_data.ts";
import * as s from "../../model/stropts.ts";

const NAME_BYTES = FMNAMESZ + 1;
const STREAM_HEAD_COMMANDS = new Set<unknown>(
  Object.entries(s).filter(([name]) => name.startsWith("I_")).map(([, command]) => command),
);

/** Makes an ioctl whose argument is a C word: a number, or a pointer to the command's structure. */
export async function ioctl(
  sys: Sys,
  user: UserData,
  fd: number,
  command: number,
  word: number,
): Promise<number> {
  switch (command) {
    case s.I_PUSH:
    case s.I_FIND:
      return await sys.ioctl(fd, command, user.text(word));
    case s.I_LOOK:
      user.storeText(word, await sys.ioctl(fd, command), NAME_BYTES);
      return 0;
    case s.I_LIST:
      return word === 0 ? (await sys.ioctl(fd, command)).length : await list(sys, user, fd, word);
    case s.I_NREAD: {
      const { messages, bytes } = await sys.ioctl(fd, command);
      user.storeWords(word, bytes);
      return messages;
    }
    case s.I_GRDOPT:
    case s.I_GWROPT:
    case s.I_GETSIG:
    case s.I_GETBAND:
    case s.I_GETCLTIME:
    case s.I_GERROPT:
      user.storeWords(word, await sys.ioctl(fd, command));
      return 0;
    case s.I_SETCLTIME:
      return await sys.ioctl(fd, command, user.words(word, 1)[0]);
    case s.I_FLUSHBAND: {
      const { bi_pri: band, bi_flag: sides } = user.read(BandInfo, word);
      return await sys.ioctl(fd, command, { band, sides });
    }
    case s.I_RECVFD:
      user.read(StrRecvFd, word);
      user.write(StrRecvFd, word, await sys.ioctl(fd, command));
      return 0;
    case s.I_PEEK: {
      const { flags } = user.read(StrPeek, word);
      const second = word + StrPeek.offsetOf("databuf");
      const message = await sys.ioctl(fd, command, { ...user.limits(word, second), flags });
      if (message === null) return 0;
      user.storeMessage(word, second, message);
      user.write(StrPeek, word, { flags: message.flags });
      return 1;
    }
    case s.I_FDINSERT: {
      const { flags, fildes, offset } = user.read(StrFdInsert, word);
      const control = user.partToSend(word) ?? new Uint8Array();
      const data = user.partToSend(word + StrFdInsert.offsetOf("databuf"));
      return await sys.ioctl(fd, command, { control, data, flags, fd: fildes, offset });
    }
    case s.I_STR:
      return await exchange(sys, user, fd, word);
  }
  const argument = STREAM_HEAD_COMMANDS.has(command) ? word : { address: word, memory: user };
  return await sys.ioctl(fd, command, argument);
}

async function list(sys: Sys, user: UserData, fd: number, strList: number): Promise<number> {
  const { sl_nmods: most, sl_modlist: entries } = user.read(StrList, strList);
  const names = await sys.ioctl(fd, s.I_LIST, most);
  names.forEach((name, index) => user.storeText(entries + NAME_BYTES * index, name, NAME_BYTES));
  user.write(StrList, strList, { sl_nmods: names.length });
  return 0;
}

async function exchange(sys: Sys, user: UserData, fd: number, strioctl: number): Promise<number> {
  const request = user.read(StrIoctl, strioctl);
  const { ic_cmd: command, ic_timout: timeout, ic_len: length, ic_dp: buffer } = request;
  if (length < 0 || length > (settings.platform.strmsgsz || Infinity)) throw new SysError(EINVAL);
  const answer = await sys.ioctl(fd, s.I_STR, {
    command,
    timeout,
    data: user.bytes(buffer, length),
  });
  user.bytes(buffer, answer.data.length).set(answer.data);
  user.write(StrIoctl, strioctl, { ic_len: answer.data.length });
  return answer.value;
}
