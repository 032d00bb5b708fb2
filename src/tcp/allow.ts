import { BlockList, isIPv4 } from 'node:net';
import type { Subnet } from './settings';

/** A server on `::` sees an IPv4 client as `::ffff:10.0.0.1`, and a link-local one with `%eth0` after it. */
export function plainAddress(address: string): string {
  return address.replace(/%.*/, '').replace(/^::ffff:(?=\d+\.)/i, '');
}

export function allowList(subnets: readonly Subnet[]): (address: string) => boolean {
  const list = new BlockList();
  for (const { address, prefix, family } of subnets) list.addSubnet(address, prefix, family);
  return (address) => {
    const plain = plainAddress(address);
    return subnets.length === 0 || list.check(plain, isIPv4(plain) ? 'ipv4' : 'ipv6');
  };
}
