// Opens a model with one peer, and prints the count of its cooled beam types.
// Usage: node drive.mjs PEER MODEL
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

/** @type {Record<string, (data: Buffer) => Promise<number>>} */
const peers = {
  async 'web-ifc'(data) {
    const { IfcAPI, IFCCOOLEDBEAMTYPE } = createRequire(import.meta.url)('web-ifc');
    const api = new IfcAPI();
    await api.Init();
    return api.GetLineIDsWithType(api.OpenModel(data), IFCCOOLEDBEAMTYPE).size();
  },
  async 'ifc-lite'(data) {
    const { IfcParser } = await import('@ifc-lite/parser');
    const store = await new IfcParser().parseColumnar(data.buffer);
    return store.entityIndex.byType.get('IFCCOOLEDBEAMTYPE').length;
  },
};

const [peer, model] = process.argv.slice(2);
console.log(await peers[peer](readFileSync(model)));
