/** When a mode's stations are on the air, so that a user can schedule one by its name alone. Plain data. */
export interface Timetable {
  /** What users call the name, such as `Station letter`. */
  label: string;
  slots: readonly TimetableSlot[];
}

/** A station may have several. */
export interface TimetableSlot {
  station: string;
  /** The day's first, counted from midnight UTC. */
  startMinute: number;
  minutes: number;
  /** The slot comes again this often until the day is over. Default: once a day. */
  everyMinutes?: number;
}
