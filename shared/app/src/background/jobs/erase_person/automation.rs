//! Removing an erased person's name and addresses from their company's macros and rules.

use deskless_domain::automation::actions::Actions;
use deskless_domain::automation::macros::Macro;
use deskless_domain::automation::rules::{Rule, RuleActions};
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::id::CompanyId;
use deskless_store::{keys, lists};

use super::erasure::Erasure;
use crate::Result;
use crate::context::retry_on_conflict;

impl Erasure<'_> {
    pub(super) async fn redact_automation(&self, company: CompanyId) -> Result<()> {
        for saved in self.worker.table.all(&lists::all_macros(company)).await? {
            let saved = self.worker.system.open(saved);
            if self.redacted_macro(&saved)? != saved {
                retry_on_conflict(|| self.redact_macro(&saved)).await?;
            }
        }
        retry_on_conflict(|| self.redact_rules(company)).await
    }

    async fn redact_macro(&self, listed: &Macro) -> Result<()> {
        let Macro { company, id, .. } = *listed;
        let key = keys::saved_macro(company, listed.private_to(), id);
        let Some(before) = self.worker.read(key).await? else { return Ok(()) };
        let mut after = self.redacted_macro(&before)?;
        let mut transaction = self.worker.transaction(Some(company));
        transaction.update(&before, &mut after)?;
        let event =
            NewEvent::for_config(EventKind::MacroUpdated, company, id.uuid(), Some(&before), Some(&after));
        Ok(self.worker.table.commit(transaction, [event]).await?)
    }

    fn redacted_macro(&self, saved: &Macro) -> Result<Macro> {
        let texts = (saved.name.clone(), saved.body.clone(), saved.actions.custom_fields.clone());
        let (name, body, custom_fields) = self.redacted_together(texts)?;
        Ok(Macro { name, body, actions: Actions { custom_fields, ..saved.actions.clone() }, ..saved.clone() })
    }

    /// Each rule has a transaction of its own, as it has an event of its own.
    async fn redact_rules(&self, company: CompanyId) -> Result<()> {
        let Some(mut set) = self.worker.read(keys::rules(company)).await? else { return Ok(()) };
        for index in 0..set.rules.len() {
            let before = set.clone();
            set.rules[index] = self.redacted_rule(&before.rules[index])?;
            if set == before {
                continue;
            }
            let (earlier, rule) = (&before.rules[index], &set.rules[index]);
            let event = NewEvent::for_config(
                EventKind::RuleUpdated,
                company,
                rule.id.uuid(),
                Some(earlier),
                Some(rule),
            );
            let mut transaction = self.worker.transaction(Some(company));
            transaction.update(&before, &mut set)?;
            self.worker.table.commit(transaction, [event]).await?;
        }
        Ok(())
    }

    fn redacted_rule(&self, rule: &Rule) -> Result<Rule> {
        let values: Vec<_> = rule.conditions().map(|condition| condition.value.clone()).collect();
        let RuleActions { reply, note, mut changes, notify } = rule.actions.clone();
        let texts = (rule.name.clone(), reply, note, changes.custom_fields, values);
        let (name, reply, note, custom_fields, values) = self.redacted_together(texts)?;
        changes.custom_fields = custom_fields;
        let mut rule = Rule { name, actions: RuleActions { changes, reply, note, notify }, ..rule.clone() };
        for (condition, value) in rule.all.iter_mut().chain(&mut rule.any).zip(values) {
            condition.value = value;
        }
        Ok(rule)
    }
}
