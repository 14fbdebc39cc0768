//! The input fields of a company, and applying them to a new company or an existing one.

use deskless_auth::policy::CompanyAccess;
use deskless_domain::automation::AutoCloseDays;
use deskless_domain::companies::branding::{Branding, BrandingFields};
use deskless_domain::companies::{AgentScope, Company, CompanyName, CompanyStatus, Plan};
use deskless_domain::handle::{Email, Handle, Slug};
use deskless_domain::id::DepartmentId;
use deskless_domain::identity::person::Person;
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::locale::Locale;
use deskless_domain::mail::MailName;
use deskless_domain::mail::quota::DailyMailLimit;
use deskless_domain::search::Language;
use deskless_domain::text::{LongText, Phone};
use deskless_domain::time_zone::TimeZoneName;
use deskless_store::{BatchLoader, keys};

use super::config::load_config;
use super::hosted_mailbox;
use crate::Result;
use crate::context::UnitOfWork;

/// The input for creating or editing a company.
#[derive(Default)]
pub struct CompanyFields {
    pub name: Field<CompanyName>,
    pub slug: Field<Slug>,
    pub email: Field<Email>,
    pub phone: Field<Phone>,
    pub address: Field<LongText>,
    pub description: Field<LongText>,
    pub default_department: Field<Option<DepartmentId>>,
    pub mail_name: Field<MailName>,
    pub agent_scope: Field<AgentScope>,
    pub agents_assign: Field<bool>,
    pub auto_close_days: Field<Option<AutoCloseDays>>,
    pub satisfaction_enabled: Field<bool>,
    pub require_two_factor: Field<bool>,
    pub time_zone: Field<TimeZoneName>,
    pub search_language: Field<Language>,
    pub language: Field<Locale>,
    pub branding: BrandingFields,
    pub daily_mail_limit: Field<Option<DailyMailLimit>>,
    pub plan: Field<Plan>,
    pub status: Field<CompanyStatus>,
}

impl CompanyFields {
    pub(super) fn prefetch(&self, loader: &mut BatchLoader) {
        self.slug_candidates().iter().for_each(|slug| loader.prefetch(keys::company_by_slug(slug)));
    }

    /// Builds a new company from these fields, and changes `owner` to be its owner.
    pub(super) async fn build_company(
        &self,
        work: &mut UnitOfWork<'_>,
        owner: &mut Person,
        errors: &mut ValidationErrors,
    ) -> Result<Option<Company>> {
        let name = errors.required(&self.name);
        let slug = self.first_free_slug(&mut work.loader).await?;
        if slug.is_none() && errors.optional(&self.slug).is_some() {
            errors.add(self.slug.name(), FieldError::Taken);
        }
        let email = errors.optional(&self.email).or_else(|| owner.email.clone());
        if email.is_none() && errors.is_empty() {
            // The owner's account has lost its address.
            errors.add(self.email.name(), FieldError::Required);
        }
        let (mut phone, mut address, mut description) = Default::default();
        errors.apply(&self.phone, &mut phone);
        errors.apply(&self.address, &mut address);
        errors.apply(&self.description, &mut description);
        let agent_scope = errors.optional(&self.agent_scope).unwrap_or_default();
        let agents_assign = errors.optional(&self.agents_assign).unwrap_or_default();
        let auto_close_days = errors.optional(&self.auto_close_days).flatten();
        let satisfaction_enabled = errors.optional(&self.satisfaction_enabled).unwrap_or_default();
        let requires_two_factor = errors.optional(&self.require_two_factor).unwrap_or_default();
        let time_zone = errors.optional(&self.time_zone).unwrap_or_default();
        let search_language = errors.optional(&self.search_language).unwrap_or_default();
        let language = errors.optional(&self.language).unwrap_or_default();
        let mut branding = Branding::default();
        self.branding.apply(&mut branding, errors);
        if slug.is_none() && name.is_some() && self.slug.is_absent() {
            // Even the slug with a random suffix was taken. A retry draws a new suffix.
            return Err(deskless_store::Error::Stale.into());
        }
        let Some(((name, slug), email)) = name.zip(slug).zip(email) else { return Ok(None) };

        let mailbox =
            Some(hosted_mailbox::new_mailbox(&mut work.loader, &work.context.settings().mail, &slug).await?);
        let company = Company {
            phone,
            address,
            description,
            mailbox,
            daily_mail_limit: work.context.settings().mail.daily_limit,
            agent_scope,
            agents_assign,
            auto_close_days,
            satisfaction_enabled,
            two_factor_required_since: requires_two_factor.then_some(work.now),
            time_zone,
            search_language,
            language,
            branding,
            ..Company::new(owner.id, name, slug, email, work.now)
        };
        owner.leave_company();
        owner.company = Some(company.id);
        owner.make_owner();
        Ok(Some(company))
    }

    /// Returns the company of `access` with these fields applied.
    pub(super) async fn edited_company(
        &self,
        work: &mut UnitOfWork<'_>,
        access: &CompanyAccess,
        errors: &mut ValidationErrors,
    ) -> Result<Company> {
        let before = access.company()?;
        let mut after = before.clone();
        errors.apply(&self.name, &mut after.name);
        errors.apply(&self.slug, &mut after.slug);
        if !after.slug.matches(&before.slug) && is_taken(&mut work.loader, &after.slug).await? {
            errors.add(self.slug.name(), FieldError::Taken);
        }
        errors.apply(&self.email, &mut after.email);
        errors.apply(&self.phone, &mut after.phone);
        errors.apply(&self.address, &mut after.address);
        errors.apply(&self.description, &mut after.description);
        errors.apply(&self.agent_scope, &mut after.agent_scope);
        errors.apply(&self.agents_assign, &mut after.agents_assign);
        errors.apply(&self.auto_close_days, &mut after.auto_close_days);
        errors.apply(&self.satisfaction_enabled, &mut after.satisfaction_enabled);
        if let Some(is_required) = errors.optional(&self.require_two_factor) {
            after.set_two_factor_required(is_required, work.now);
        }
        errors.apply(&self.time_zone, &mut after.time_zone);
        after.has_report_facts &= after.time_zone == before.time_zone;
        errors.apply(&self.search_language, &mut after.search_language);
        errors.apply(&self.language, &mut after.language);
        self.branding.apply(&mut after.branding, errors);
        if !self.default_department.is_absent()
            && self.default_department.get() != Some(&before.default_department)
        {
            let department = load_config(work, access).await?.check_department(&self.default_department);
            errors.apply(&department, &mut after.default_department);
        }
        if let Some(name) = errors.optional(&self.mail_name) {
            let renamed =
                hosted_mailbox::rename(&mut work.loader, &work.context.settings().mail, &mut after, name)
                    .await?;
            errors.check(self.mail_name.name(), renamed);
        }
        errors.apply(&self.plan, &mut after.plan);
        errors.apply(&self.status, &mut after.status);
        errors.apply(&self.daily_mail_limit, &mut after.daily_mail_limit);
        Ok(after)
    }

    async fn first_free_slug(&self, loader: &mut BatchLoader<'_>) -> Result<Option<Slug>> {
        for candidate in self.slug_candidates() {
            if !is_taken(loader, &candidate).await? {
                return Ok(Some(candidate));
            }
        }
        Ok(None)
    }

    fn slug_candidates(&self) -> Vec<Slug> {
        match (self.slug.get(), self.name.get()) {
            (Some(slug), _) => vec![slug.clone()],
            (None, Some(name)) if self.slug.is_absent() => Slug::candidates(name.as_str()).into(),
            (None, _) => Vec::new(),
        }
    }
}

async fn is_taken(loader: &mut BatchLoader<'_>, slug: &Slug) -> Result<bool> {
    Ok(loader.exists(keys::company_by_slug(slug)).await?)
}
