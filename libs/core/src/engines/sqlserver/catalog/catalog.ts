import type { CatalogTable, RowReader } from '../../../contract/catalog';
import {
  assembleTables,
  CATALOG_QUERY,
  type CheckRow,
  type ForeignKeyRow,
  type KeyRow,
  type TableRow,
} from '../../../contract/catalog-rows';
import { sql } from '../../../sql-text/sql';
import { sqlServerType, type TypeRow } from './catalog-types';

interface ColumnRow {
  tableId: string;
  columnId: number;
  name: string;
  userTypeId: number;
  systemTypeId: number;
  maxLength: number;
  precision: number;
  scale: number;
  isNullable: boolean;
  isIdentity: boolean;
  isComputed: boolean;
  isGenerated: boolean;
}

/** Something that belongs to a column, or, with a column id of 0, to its table. */
interface NoteRow {
  tableId: string;
  columnId: number;
  kind: 'default' | 'computed' | 'comment';
  text: string | null;
}

const tables = sql`
  select cast(t.object_id as varchar(11)) as id, s.name as schema_name, t.name,
         cast(case when s.name = schema_name() then 1 else 0 end as bit) as in_default_schema,
         cast(t.is_view as bit) as is_view
  from (select object_id, schema_id, name, is_ms_shipped, 0 as is_view from sys.tables
        union all
        select object_id, schema_id, name, is_ms_shipped, 1 from sys.views) t
  join sys.schemas s on s.schema_id = t.schema_id
  where t.is_ms_shipped = 0 and t.name not in ('sysdiagrams', 'sysdatabases')`;

const types = sql`select user_type_id as id, name, is_user_defined from sys.types`;

const columns = sql`
  select cast(object_id as varchar(11)) as table_id, column_id, name, user_type_id, system_type_id,
         max_length, [precision], scale, is_nullable, is_identity, is_computed,
         cast(case when generated_always_type > 0 then 1 else 0 end as bit) as is_generated
  from sys.columns
  order by column_id`;

const notes = sql`
  select cast(parent_object_id as varchar(11)) as table_id, parent_column_id as column_id,
         cast('default' as varchar(8)) as kind, cast(definition as nvarchar(max)) as [text]
  from sys.default_constraints
  union all
  select cast(object_id as varchar(11)), column_id, 'computed', cast(definition as nvarchar(max))
  from sys.computed_columns
  union all
  select cast(major_id as varchar(11)), minor_id, 'comment', cast(value as nvarchar(max))
  from sys.extended_properties where class = 1 and name = 'MS_Description'`;

const keys = sql`
  select cast(i.object_id as varchar(11)) as table_id, i.name, i.is_primary_key as is_primary,
         k.column_id
  from sys.indexes i
  join sys.index_columns k on k.object_id = i.object_id and k.index_id = i.index_id
  where i.is_unique = 1 and i.has_filter = 0 and i.is_disabled = 0 and k.key_ordinal > 0
  order by k.key_ordinal`;

const foreignKeys = sql`
  select cast(f.parent_object_id as varchar(11)) as table_id, f.name,
         k.parent_column_id as column_id, k.referenced_column_id as target_column_id,
         cast(f.referenced_object_id as varchar(11)) as target_id,
         case f.delete_referential_action
           when 1 then 'CASCADE' when 2 then 'SET NULL' when 3 then 'DEFAULT' end as on_delete
  from sys.foreign_keys f
  join sys.foreign_key_columns k on k.constraint_object_id = f.object_id
  order by k.constraint_column_id`;

const checks = sql`
  select cast(parent_object_id as varchar(11)) as table_id, definition
  from sys.check_constraints where is_not_trusted = 0 and is_disabled = 0`;

type ByColumnId<T> = Omit<T, 'columnName' | 'targetColumn'> & {
  columnId: number;
  targetColumnId: number;
};

/** Columns are joined to their types, notes and keys here: joins of catalog views can be slow. */
export async function readSqlServerCatalog(db: RowReader): Promise<CatalogTable[]> {
  const typeRows = await db.all<TypeRow>(types, CATALOG_QUERY);
  const columnRows = await db.all<ColumnRow>(columns, CATALOG_QUERY);
  const noteRows = await db.all<NoteRow>(notes, CATALOG_QUERY);
  const typeById = new Map(typeRows.map((row) => [row.id, row]));
  const names = new Map(columnRows.map((row) => [`${row.tableId} ${row.columnId}`, row.name]));
  const texts = new Map(noteRows.map((n) => [`${n.tableId} ${n.columnId} ${n.kind}`, n.text]));
  const nameOf = (tableId: string, id: number): string => names.get(`${tableId} ${id}`) ?? '';
  // A definition is NULL to a login without VIEW DEFINITION, though the default is still there.
  const note = (tableId: string, id: number, kind: NoteRow['kind']): string | undefined => {
    const text = texts.get(`${tableId} ${id} ${kind}`);
    return text === null ? '' : text;
  };

  return assembleTables({
    tables: (await db.all<TableRow>(tables, CATALOG_QUERY)).map((row) => ({
      ...row,
      comment: note(row.id, 0, 'comment') ?? null,
    })),
    columns: columnRows.map((row) => {
      const own = typeById.get(row.userTypeId);
      const base = own?.isUserDefined ? (typeById.get(row.systemTypeId) ?? own) : own;
      const type = sqlServerType(base?.name ?? 'unknown', row);
      return {
        tableId: row.tableId,
        name: row.name,
        type,
        nullable: row.isNullable,
        default: row.isComputed ? undefined : note(row.tableId, row.columnId, 'default'),
        counter: row.isIdentity ? 'increment' : undefined,
        computed: row.isComputed ? (note(row.tableId, row.columnId, 'computed') ?? '') : undefined,
        readOnly:
          row.isIdentity || row.isComputed || row.isGenerated || type.orm.type === 'rowversion',
        comment: note(row.tableId, row.columnId, 'comment'),
      };
    }),
    keys: (await db.all<ByColumnId<KeyRow>>(keys, CATALOG_QUERY)).map((row) => ({
      ...row,
      columnName: nameOf(row.tableId, row.columnId),
    })),
    foreignKeys: (await db.all<ByColumnId<ForeignKeyRow>>(foreignKeys, CATALOG_QUERY)).map(
      (row) => ({
        ...row,
        columnName: nameOf(row.tableId, row.columnId),
        targetColumn: nameOf(row.targetId, row.targetColumnId),
      }),
    ),
    checks: (await db.all<CheckRow>(checks, CATALOG_QUERY)).filter((row) => row.definition),
  });
}
