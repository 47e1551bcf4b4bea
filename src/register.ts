// `node --import devsonde/register app.js`: the one entry point that has an effect.
import { installSafeConsole } from './text/console/install.ts';

installSafeConsole();
