import { suiteConfig } from '../support/suite-config.ts';

export default suiteConfig('fuzz', 120);
