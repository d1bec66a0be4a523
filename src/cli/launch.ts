#!/usr/bin/env node
// The executable. It runs the CommonJS build of main.ts, since Node can keep compiled code for scripts alone.
import { createRequire } from 'node:module';
import { cachingRequire } from './code-cache.js';

const require = createRequire(import.meta.url);
cachingRequire(require, require.resolve('./cjs/cli.js'));
