/** When a mode's stations are on the air. Plain data. */
export type Timetable = object;
