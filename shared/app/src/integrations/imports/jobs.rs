//! What an admin does with an import job: upload its files, check them, start it and follow it.

use std::time::Duration;

use deskless_auth::policy::{AccessDenied, Action, CompanyAccess};
use deskless_domain::conflict::Conflict;
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::handle::Slug;
use deskless_domain::id::PersonId;
use deskless_domain::input::{Field, ValidationErrors};
use deskless_domain::integrations::import::job::{ImportId, ImportJob, ImportState, UploadedFiles};
use deskless_domain::integrations::import::options::{
    DateOrder, MappedStatus, Mappings, OptionText, ReadOptions, Source, Target,
};
use deskless_domain::integrations::import::report::Problem;
use deskless_domain::tickets::Priority;
use deskless_domain::tickets::conversation::MimeType;
use deskless_domain::time_zone::TimeZoneName;
use deskless_store::{ObjectKey, Upload, keys, lists};

use crate::context::{UnitOfWork, retry_on_conflict};
use crate::{PageRequest, Paginated, RequestContext, Result};

/// The files are uploaded one after another, perhaps over a slow line.
const UPLOAD_URL_LIFETIME: Duration = Duration::from_hours(1);

/// An absent option takes its default.
#[derive(Default)]
pub struct OptionFields {
    pub source: Field<Option<Source>>,
    pub columns: Field<Mappings<Option<Target>>>,
    pub statuses: Field<Mappings<MappedStatus>>,
    pub priorities: Field<Mappings<Priority>>,
    pub date_order: Field<Option<DateOrder>>,
    /// The company's by default.
    pub time_zone: Field<TimeZoneName>,
    pub encoding: Field<OptionText>,
    pub id_prefix: Field<OptionText>,
}

impl OptionFields {
    pub fn validate(&self, default_time_zone: &TimeZoneName) -> Result<ReadOptions, ValidationErrors> {
        let mut errors = ValidationErrors::default();
        let mut options = ReadOptions { time_zone: default_time_zone.clone(), ..ReadOptions::default() };
        errors.apply(&self.source, &mut options.source);
        errors.apply(&self.columns, &mut options.columns);
        errors.apply(&self.statuses, &mut options.statuses);
        errors.apply(&self.priorities, &mut options.priorities);
        errors.apply(&self.date_order, &mut options.date_order);
        errors.apply(&self.time_zone, &mut options.time_zone);
        errors.apply(&self.encoding, &mut options.encoding);
        errors.apply(&self.id_prefix, &mut options.id_prefix);
        errors.finish_with(Some(options))
    }
}

/// Returns the new import, and where to upload each of its files.
pub async fn create(
    context: &RequestContext,
    company: &Field<Slug>,
    files: &Field<UploadedFiles>,
) -> Result<(ImportJob, Vec<Upload>)> {
    let mut work = context.begin();
    let access = work.require_company_access(company, Action::ManageIntegrations).await?;
    let mut import = ImportJob::new(
        access.company_id(),
        context.claims()?.person,
        ValidationErrors::only(files)?,
        work.now,
    );
    import.options.time_zone = access.time_zone().clone();
    let mut uploads = Vec::new();
    for (index, file) in import.files.iter().enumerate() {
        let object = ObjectKey::import_file(import.company, import.id, index);
        let bucket = context.app.bucket()?;
        uploads.push(bucket.upload_object(
            &object,
            &MimeType::unknown(),
            file.size_bytes,
            work.now,
            UPLOAD_URL_LIFETIME,
        )?);
    }
    let mut transaction = work.transaction(access.allow(Action::ManageIntegrations)?);
    transaction.create(&import)?;
    work.commit(transaction, [NewEvent::for_import(EventKind::ImportCreated, &import)]).await?;
    Ok((import, uploads))
}

/// Newest first.
pub async fn list(
    context: &RequestContext,
    company: &Field<Slug>,
    page_request: &PageRequest,
) -> Result<Paginated<ImportJob>> {
    let mut work = context.begin();
    let access = work.require_company_access(company, Action::ManageIntegrations).await?;
    let open = |import| access.import(Some(import)).ok().filter(|import| work.now < import.expires_at());
    context.list_page(&lists::imports(access.company_id()), page_request, open).await
}

pub async fn read(context: &RequestContext, company: &Field<Slug>, id: ImportId) -> Result<ImportJob> {
    Ok(load(&mut context.begin(), company, id).await?.1)
}

/// The latest run's problems, as CSV.
pub async fn problems(context: &RequestContext, company: &Field<Slug>, id: ImportId) -> Result<String> {
    let mut work = context.begin();
    let (access, import) = load(&mut work, company, id).await?;
    let open = |lines| Some(access.problem_lines(lines)?.csv);
    Ok(Problem::csv_header() + &work.table.all_mapped(&lists::import_problems(&import), open).await?.concat())
}

/// Replaces the options, and reads the files with them. Nothing is imported.
pub async fn check(
    context: &RequestContext,
    company: &Field<Slug>,
    id: ImportId,
    fields: &OptionFields,
) -> Result<ImportJob> {
    change(context, company, id, EventKind::ImportChecked, |import, access, person| {
        let options = fields.validate(access.time_zone())?;
        if import.state == ImportState::Importing {
            return Err(Conflict::ImportRunning.into());
        }
        import.check(options, person);
        Ok(())
    })
    .await
}

/// Imports the files as they were last checked. That check need not have reached the last row.
pub async fn start(
    context: &RequestContext,
    company: &Field<Slug>,
    id: ImportId,
    update: &Field<bool>,
) -> Result<ImportJob> {
    change(context, company, id, EventKind::ImportStarted, |import, _, person| {
        let mut errors = ValidationErrors::default();
        let update = errors.optional(update).unwrap_or_default();
        errors.finish()?;
        match import.state {
            ImportState::Importing => Err(Conflict::ImportRunning.into()),
            _ if !import.can_be_imported() => Err(Conflict::ImportNotChecked.into()),
            _ => {
                import.start_run(ImportState::Importing, update, person);
                Ok(())
            }
        }
    })
    .await
}

/// The run ends after its present batch. What it has imported stays.
pub async fn stop(context: &RequestContext, company: &Field<Slug>, id: ImportId) -> Result<ImportJob> {
    change(context, company, id, EventKind::ImportStopped, |import, _, _| {
        if !import.state.is_running() {
            return Err(Conflict::ImportNotRunning.into());
        }
        import.state = ImportState::Stopped;
        Ok(())
    })
    .await
}

/// Deletes the record, which ends any run. A job then deletes the files. The imported tickets stay.
pub async fn delete(context: &RequestContext, company: &Field<Slug>, id: ImportId) -> Result<()> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let (access, import) = load(&mut work, company, id).await?;
        let mut transaction = work.transaction(access.allow(Action::ManageIntegrations)?);
        transaction.delete(&import)?;
        work.commit(transaction, [NewEvent::for_import(EventKind::ImportDeleted, &import)]).await
    })
    .await
}

async fn change(
    context: &RequestContext,
    company: &Field<Slug>,
    id: ImportId,
    kind: EventKind,
    apply: impl Fn(&mut ImportJob, &CompanyAccess, PersonId) -> Result<()>,
) -> Result<ImportJob> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let (access, before) = load(&mut work, company, id).await?;
        let mut after = before.clone();
        apply(&mut after, &access, context.claims()?.person)?;
        after.updated_at = work.now;
        let mut transaction = work.transaction(access.allow(Action::ManageIntegrations)?);
        transaction.update(&before, &mut after)?;
        work.commit(transaction, [NewEvent::for_import(kind, &after)]).await?;
        Ok(after)
    })
    .await
}

async fn load(
    work: &mut UnitOfWork<'_>,
    company: &Field<Slug>,
    id: ImportId,
) -> Result<(CompanyAccess, ImportJob)> {
    let access = work.require_company_access(company, Action::ManageIntegrations).await?;
    let import = access.import(work.loader.get(keys::import(access.company_id(), id)).await?)?;
    if work.now < import.expires_at() { Ok((access, import)) } else { Err(AccessDenied::NotFound.into()) }
}
