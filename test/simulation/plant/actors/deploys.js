'use strict';
// Deploys of every type, which restart, delete and bring back nodes, and change config nodes.

module.exports = {
  on: 'chip',
  chance: 0.8,
  join: (plant) => ({
    weight: 2,
    act() {
      if (plant.calm) return undefined;
      const { pick, chance } = plant.random;
      const all = [...plant.configs.values()];
      const { id } = pick(...all);
      const { port } = pick(...plant.lines);
      plant.edit(id, { name: `revision ${plant.serial()}` });
      if (chance(0.4) && plant.configs.get(id).z) plant.absent.add(id);
      else if (chance(0.5)) plant.absent.clear();
      if (chance(0.15)) plant.edit(port, { maxQueue: 500 + plant.serial() });
      for (const { id, type, fields } of all) {
        if (type !== 'max3109-map' || !chance(0.15)) continue;
        const spare = { name: `spare${plant.serial()}`, table: 'input', address: 51 };
        plant.edit(id, { fields: [...fields.filter(({ name }) => !name.startsWith('spare')), spare] });
      }
      if (plant.rough && chance(0.25)) {
        if (chance(0.5)) plant.edit('chip', { retryMs: 50 + plant.serial() });
        else plant.edit(port, { stopBits: plant.configs.get(port).stopBits === 2 ? 1 : 2 });
        plant.upsets.push({ kind: 'line', at: plant.now });
      }
      return plant.deploy(pick('full', 'flows', 'nodes'), pick(0, 0, 30, 90));
    },
  }),
};
