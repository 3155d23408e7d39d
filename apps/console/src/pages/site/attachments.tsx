import type { Attachment } from "@proto/attachment_pb";

import { api } from "../../api/client";
import { download } from "../../api/files";
import { useQuery } from "../../state/query";
import { useCan } from "../../state/session";
import { Action } from "../../ui/action";
import { FormDialog } from "../../ui/dialog";
import { Field } from "../../ui/form";
import type { Values } from "../../ui/form_values";
import { Remove } from "../../ui/remove";
import { TableCard, withNote } from "../../ui/table";
import { Time } from "../../ui/time";
import { number } from "../../words/text";

const LARGEST_MIB = 25;

function sizeOf({ bytes }: Attachment): string {
  return bytes < 1 << 20
    ? `${number(Math.ceil(bytes / 1024))} KiB`
    : `${(bytes / (1 << 20)).toFixed(1)} MiB`;
}

/** Never under its own type: a browser would run HTML or SVG as a page of this origin. */
async function save({ id, name }: Attachment): Promise<void> {
  const { content } = await api.attachments.getAttachment({ id });
  download(name, "application/octet-stream", content);
}

export function Attachments({ site, version }: { site: string; version: unknown }) {
  const can = useCan();
  const load = async () => (await api.attachments.listAttachments({ site })).attachments.reverse();
  const query = useQuery(site, load, { version });
  const upload = async (values: Values) => {
    const file = await values.file("content", LARGEST_MIB);
    return api.attachments.addAttachment({ site, ...file, note: values.text("note") });
  };
  const add = can("AddAttachment") && (
    <FormDialog title="Attach a file" submit="Attach" onSubmit={upload} onDone={query.reload}>
      <Field
        name="content"
        label="File"
        type="file"
        hint={`At most ${LARGEST_MIB} MiB.`}
        required
        wide
      />
      <Field name="note" label="What it is" wide />
    </FormDialog>
  );
  const buttons = (file: Attachment) => (
    <div class="row">
      <Action name={`Download ${file.name}`} run={() => save(file)}>
        Download
      </Action>
      {can("RemoveAttachment") && (
        <Remove
          name={file.name}
          warning="The file is deleted. The log keeps its name, and earlier backups keep the file."
          run={() => api.attachments.removeAttachment({ id: file.id }).then(query.reload)}
        />
      )}
    </div>
  );
  return (
    <TableCard
      title="Attachments"
      actions={add}
      rows={query}
      idOf={({ id }) => id}
      pageSize={10}
      empty="None yet. Permits, consent letters, floor plans and photos go here."
      columns={[
        { title: "Name", cell: ({ name, note }) => withNote(name, note) },
        { title: "Size", tight: true, cell: sizeOf },
        {
          title: "Added",
          cell: ({ addedAt, addedBy }) => withNote(<Time at={addedAt} />, `by ${addedBy}`),
        },
        { title: "File", tight: true, cell: buttons },
      ]}
    />
  );
}
