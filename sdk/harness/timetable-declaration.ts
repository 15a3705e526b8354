import type { Plugin } from '../plugin.ts';
import type { Timetable } from '../timetable.ts';

export const describeTimetable = ({ timetable }: Plugin): Timetable | undefined => timetable;
