import { NotFound } from '../../../common/errors.ts';
import { inDataFolder } from '../../../common/paths.ts';
import type { ContactChanges } from '../../../common/view/studio.ts';
import { type Contact, contactSchema, contactsSchema } from '../../../common/view/studio-schemas.ts';
import { Stored } from '../transmitter/stored.ts';

/** The contact log, oldest first. */
export class Contacts {
  readonly file = new Stored(inDataFolder('studio', 'contacts.json'), (written) => contactsSchema.parse(written));

  get all(): readonly Contact[] {
    return this.file.values.contacts;
  }

  add(fields: Omit<Contact, 'id'>): Contact {
    const contact = contactSchema.parse({
      ...fields,
      id: 1 + this.all.reduce((most, { id }) => Math.max(most, id), 0),
    });
    this.file.change({ contacts: [...this.all, contact] });
    return contact;
  }

  change(id: number, changes: ContactChanges): Contact {
    const before = this.find(id);
    const contact = { ...before, ...changes };
    this.file.change({ contacts: this.all.map((other) => (other === before ? contact : other)) });
    return contact;
  }

  remove(id: number): void {
    const contact = this.find(id);
    this.file.change({ contacts: this.all.filter((other) => other !== contact) });
  }

  private find(id: number): Contact {
    const contact = this.all.find((other) => other.id === id);
    if (!contact) throw new NotFound(`there is no contact ${id}`);
    return contact;
  }
}
