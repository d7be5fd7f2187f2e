import { Cron } from 'croner';
import { invalid, messageOf, quoteValue } from '../../../shared/base/errors.ts';
import type { TriggerSpec } from '../../../shared/catalog/jobs/types.ts';

export const DEFAULT_TIME_ZONE = 'UTC';

/** The first time after `from` at which a trigger is due, if it has a schedule. */
export function nextTime({ schedule, timeZone = DEFAULT_TIME_ZONE }: TriggerSpec, from: Date): Date | undefined {
  if (schedule === undefined) return undefined;
  return new Cron(schedule, { timezone: timeZone, mode: '5-or-6-parts' }).nextRun(from) ?? undefined;
}

export function checkSchedule(trigger: TriggerSpec): void {
  const refuse = (cause: string): Error => invalid('invalid_schedule', cause);
  try {
    Intl.DateTimeFormat('en', { timeZone: trigger.timeZone });
  } catch {
    throw refuse(`${quoteValue(trigger.timeZone)} is not a time zone such as Europe/Paris.`);
  }
  const given = quoteValue(trigger.schedule);
  const unreadable = `${given} is not a cron expression such as "30 2 * * *"`;
  // The library would take this for a single date.
  if (trigger.schedule?.includes(':')) throw refuse(`${unreadable}.`);
  let next: Date | undefined;
  try {
    next = nextTime(trigger, new Date());
  } catch (error) {
    throw refuse(`${unreadable}: ${messageOf(error).replace(/^CronPattern: /, '')}`);
  }
  if (!next) throw refuse(`The schedule ${given} is never due.`);
}
