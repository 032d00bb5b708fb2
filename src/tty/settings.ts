import { custom, parserOf, type Reader, time, type Values } from '../settings';

export const TTY = {
  path: custom('The link to make. Its folder must exist', readPath, { newNode: '/tmp/ttyMAX0' }),
  group: custom<string, string | number>(
    "By name or number, who may open the port beside Node-RED's account, which must be in it",
    readGroup,
    { default: '' },
  ),
  timeoutMs: time("How long the program's request holds the line if no reply comes", {
    min: 1,
    max: 600_000,
    default: 1000,
  }),
};

export type TtySettings = Values<typeof TTY>;

export const parseTty = parserOf(TTY);

const EXAMPLE = 'Give a whole path, such as /tmp/ttyMAX0.';

function readPath(read: Reader): string {
  if (!read.has('path')) read.refuse('path', 'MISSING', `path is missing. ${EXAMPLE}`);
  const path = read.text('path', '');
  if (!read.sound('path')) return path;
  if (!path.startsWith('/')) read.reject('path', 'INVALID', `which does not begin with a slash. ${EXAMPLE}`);
  else if (/\/\.{0,2}$/.test(path)) read.reject('path', 'INVALID', `which names a folder. ${EXAMPLE}`);
  else if (/\p{Cc}/u.test(path)) read.reject('path', 'INVALID', `which holds a control character. ${EXAMPLE}`);
  return path;
}

function readGroup(read: Reader): string {
  const group = read.text('group', '');
  if (!/^[\w.$-]*$/.test(group)) read.reject('group', 'INVALID', "which is no group's name. Give one such as dialout.");
  return group;
}
