import { suiteConfig } from '../support/suite-config.ts';

export default suiteConfig('mlflow', 10);
