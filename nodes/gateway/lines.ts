import type { NodeAPI } from 'node-red';
import type { Port } from '../../src/host';
import { usesOf } from '../../src/modbus/line-use';
import { LineUser } from '../runtime/line-users';
import { configNode } from '../runtime/settings';
import type { User } from '../runtime/user';

export interface OtherLine {
  port: Port;
  user: LineUser;
}

/** Takes the UARTs that a gateway uses beside its own, by id, until the node closes. */
export function otherLines(RED: NodeAPI, owner: User): Map<unknown, OtherLine> {
  const { node, config } = owner;
  const lines = new Map<unknown, OtherLine>();
  for (const claim of usesOf(node.type, config).slice(1)) {
    const lease = configNode(RED, node, 'port', claim.port, claim.setting).shared.acquire();
    const user = new LineUser(RED, node, lease.value, claim);
    owner.onClose(() => {
      user.leave();
      return lease.release();
    });
    lines.set(claim.port, { port: lease.value, user });
  }
  return lines;
}
