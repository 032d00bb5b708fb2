'use strict';
const { loadExamples } = require('./load');

const ofType = (flow, ...types) => flow.filter(({ type }) => types.includes(type.replace('max3109-', '')));

/** The UARTs and pins that a flow takes. */
function partsOf(flow) {
  const chipOf = ({ chip }) => flow.find(({ id }) => id === chip).chipSelect;
  return [
    ...ofType(flow, 'uart').map((node) => `${chipOf(node)} uart ${node.uart}`),
    ...ofType(flow, 'gpio-in', 'gpio-out').map((node) => `${chipOf(node)} pin ${node.pin}`),
  ];
}

/** An example's first bus is the one that a user moves. A second plays a device, and stays simulated. */
function movedTo(kind, flow) {
  const [bus] = ofType(flow, 'bus');
  return flow.map((node) => (node === bus ? { ...node, kind } : node));
}

/** Every two examples that use a chip and share no UART or pin, on one real chip, as `[names, flow]`. */
function pairsThatFit(kind) {
  const examples = Object.entries(loadExamples()).filter(([, flow]) => ofType(flow, 'chip').length);
  return examples.flatMap(([name, flow], at) =>
    examples
      .slice(at + 1)
      .filter(([, other]) => !partsOf(other).some((part) => partsOf(flow).includes(part)))
      .map(([otherName, other]) => [`${name} and ${otherName}`, [...movedTo(kind, flow), ...movedTo(kind, other)]]),
  );
}

module.exports = { ofType, pairsThatFit };
