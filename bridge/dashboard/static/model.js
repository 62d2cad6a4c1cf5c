// The rig, indexed both ways: from a channel to its outputs, and from an output to its channel.

const TINTS = { R: [1, 0, 0], G: [0, 1, 0], B: [0, 0, 1], W: [1, 1, 1], A: [1, 0.45, 0] };
const FULL_LIGHT = 65535;

export function indexed(rig) {
  const outputs = new Map();
  rig.buses.forEach((bus, busAt) => {
    for (const chip of bus.chips) {
      chip.outputs = chip.pins.map((pin, at) => {
        const name = `${chip.name}.${pin}`;
        const output = { name, chip, bus, busAt, at: chip.first_output + at, colour: chip.colours[at] };
        outputs.set(name, output);
        return output;
      });
    }
  });
  const universes = new Map();
  rig.universes.forEach((universe, at) => {
    universes.set(universe.name, Object.assign(universe, { at, uses: new Map() }));
  });
  for (const fixture of rig.fixtures) {
    const universe = universes.get(fixture.universe);
    for (const use of fixture.channels) {
      Object.assign(use, { fixture, universe });
      use.outputs = use.targets.map((name) => outputs.get(name)).filter(Boolean);
      for (const output of use.outputs) Object.assign(output, { use, colour: use.colour });
      for (let number = use.channel; number < use.channel + use.bits / 8; number++) {
        universe.uses.set(number, [...(universe.uses.get(number) ?? []), use]);
      }
    }
  }
  return rig;
}

export const lightOf = (output, status) => (status.buses[output.busAt].light[output.at] ?? 0) / FULL_LIGHT;

// A screen's values are perceived brightness, not light.
export function paint(element, outputs, status) {
  const mixed = [0, 1, 2].map((primary) =>
    outputs.reduce((sum, each) => sum + lightOf(each, status) * (TINTS[each.colour] ?? TINTS.W)[primary], 0),
  );
  const colour = `rgb(${mixed.map((light) => Math.round(255 * Math.min(light, 1) ** (1 / 2.2)))})`;
  if (element.painted !== colour) element.style.background = element.painted = colour;
}
