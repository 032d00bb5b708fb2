/** References to other nodes that Node-RED alone would drop, or not see. */
import { type RawSettings, variableIn } from '../../src/settings';
import { routesOf } from '../gateway/editor/route-list';
import { configNode, configNodes, isDeleted } from './places';
import type { EditorNode } from './red';

/** The keys of a route that name a node. */
const ROUTE_REFERENCES = ['port', 'slave'];
const WAS = 'was ';

/** A config node that belongs to another flow is as good as deleted. */
export function isOutOfReach(id: unknown, user: EditorNode): boolean {
  const z = configNode(id)?.z;
  return isDeleted(id) || (Boolean(z) && z !== user.z);
}

/**
 * Call it as a map's dialog closes. If the map is then deleted or given to another flow, Node-RED empties its users'
 * property, and a node without a map sends raw registers. So they get an id that names nothing, which both the editor
 * and the runtime refuse.
 */
export function markUsersIfLost(map: EditorNode): void {
  const users = (map.users ?? []).filter((user) => user.map === map.id);
  queueMicrotask(() => {
    for (const user of users.filter((each) => !each.map)) {
      user.map = configNode(map.id) ? WAS + map.id : map.id;
      RED.editor.validateNode(user);
    }
  });
}

function routedIds(gateway: RawSettings): string[] {
  const ids = (routesOf(gateway.routes) ?? []).flatMap((route) => ROUTE_REFERENCES.map((key) => route[key]));
  return [...new Set(ids.filter((id) => typeof id === 'string'))].filter((id) => id && !variableIn(id));
}

/**
 * Node-RED exports the nodes that a typed property names, and gives it their new ids at an import, but does not look into
 * routes. So `routeNodes` lists each id, and after it a copy that no import changes. Where the two differ, routes follow.
 */
function listRoutedNodes(gateway: RawSettings): RawSettings {
  const listed: unknown[] = Array.isArray(gateway.routeNodes) ? gateway.routeNodes : [];
  const follow = ([key, value]: [string, unknown]): [string, unknown] => {
    const at = ROUTE_REFERENCES.includes(key) ? listed.indexOf(WAS + String(value)) : -1;
    return [key, at > 0 ? listed[at - 1] : value];
  };
  const before = routesOf(gateway.routes);
  const after = before?.map((route) => Object.fromEntries(Object.entries(route).map(follow)));
  const routes = JSON.stringify(after) === JSON.stringify(before) ? gateway.routes : after;
  const routeNodes = routedIds({ routes }).flatMap((id) => [id, WAS + id]);
  return listed.length + routeNodes.length > 0 ? { routes, routeNodes } : {};
}

export function isRoutedTo({ id }: EditorNode): boolean {
  let found = false;
  RED.nodes.eachNode((node) => void (found ||= node.type === 'max3109-gateway' && routedIds(node).includes(id)));
  return found;
}

/** Makes each route count as a use of the node that it names. None of this is an edit, for Undo or for Deploy. */
export function countRoutes(): void {
  const gateways: EditorNode[] = [];
  RED.nodes.eachNode((node) => void (node.type === 'max3109-gateway' && gateways.push(node)));
  // Past the proxy, which refuses any change on a locked flow.
  for (const gateway of gateways) Object.assign(gateway.__node__ ?? gateway, listRoutedNodes(gateway));

  for (const uart of configNodes('max3109-uart')) {
    const { id, users = [] } = uart;
    const wanted = [
      ...users.filter(({ type }) => type !== 'max3109-gateway'),
      ...gateways.filter((gateway) => [gateway.port, gateway.from, ...routedIds(gateway)].includes(id)),
    ];
    if (wanted.length === users.length && wanted.every((user) => users.includes(user))) continue;
    users.splice(0, users.length, ...wanted);
    RED.events.emit('nodes:change', uart);
  }
}
