import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { build } from 'esbuild';
import { dist, filesUnder, root, writeIfChanged } from './files.mjs';

const NOT_SHIPPED = /\.(test|support)\.ts$|\/(fixtures|__pycache__|console\/app)\//;
const COPIED = /\.(py|css|html|txt|d\.ts)$/;

/** Leaves every import as it is, except that a source file's name becomes its built file's. */
const keepImports = {
  name: 'keep-imports',
  setup(builder) {
    builder.onResolve({ filter: /./ }, ({ path, kind }) =>
      kind === 'entry-point' ? undefined : { path: path.replace(/^(\..*)\.ts$/, '$1.js'), external: true },
    );
  },
};

/** Mirrors shared/ and services/ into dist/, one JavaScript file per source file. */
export async function transpile() {
  const paths = (await filesUnder('shared', 'services')).filter((path) => !NOT_SHIPPED.test(path));
  const { outputFiles } = await build({
    absWorkingDir: root,
    entryPoints: paths.filter((path) => path.endsWith('.ts') && !COPIED.test(path)),
    outbase: root,
    outdir: dist,
    bundle: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    write: false,
    plugins: [keepImports],
  });
  await Promise.all(outputFiles.map((file) => writeIfChanged(file.path, file.contents)));
  for (const path of paths.filter((candidate) => COPIED.test(candidate))) {
    await writeIfChanged(join(dist, path), await readFile(join(root, path)));
  }
}
