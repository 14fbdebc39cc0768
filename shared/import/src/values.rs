//! What other systems' statuses and priorities mean.

use deskless_domain::integrations::import::options::{ANY_OTHER_VALUE, MappedStatus, Mappings, ReadOptions};
use deskless_domain::tickets::Priority;

use crate::cells::{is_among, normalize, strip_zero_fraction};
use crate::sources::Profile;

/// In English, and as Jira has them in German, French, Spanish and Portuguese.
const STATUSES: [(MappedStatus, &str); 6] = [
    (
        MappedStatus::Open,
        "open opened new reopened todo unassigned backlog triage untriaged needstriage submitted received queued unresolved \
         selectedfordevelopment customerreplied customerreply waitingforsupport waitingonsupport awaitingsupport waitingforagent \
         awaitingagent waitingonus waitingfortriage offen neu zuerledigen erneutgeoffnet wartetaufsupport wartenaufsupport ouvert ouverte nouveau \
         afaire rouvert enattentedusupport abierta abierto nuevo nueva porhacer tareasporhacer reabierta esperandoporayuda aberto \
         aberta novo afazer reaberto tarefaspendentes itenspendentes aguardandopelosuporte",
    ),
    (
        MappedStatus::InProgress,
        "inprogress assigned active processing snoozed workinprogress wip working started doing inreview underreview review testing \
         investigating underinvestigation escalated accepted acknowledged beingprocessed inarbeit inbearbeitung eskaliert encours \
         encurso enprogreso escalado emandamento emprogresso",
    ),
    (
        MappedStatus::WaitingOnCustomer,
        "pending waiting waitingoncustomer pendingcustomerresponse answered needinfo needsinfo pendingreminder wartetaufkunde wartetaufkunden \
         wartenaufkunden wartenaufkunde ausstehend enattente \
         enattenteduclient pendiente esperandoporelcliente pendente aguardandocliente aguardandopelocliente",
    ),
    (MappedStatus::WaitingOnThirdParty, "hold onhold waitingonthirdparty blocked enespera emespera"),
    (
        MappedStatus::Resolved,
        "resolved solved done fixed complete completed finished fulfilled erledigt fertig gelost resolu resolue termine terminee \
         resuelta resuelto finalizada finalizado completado listo hecho resolvido resolvida concluido concluida concluidoa itensconcluidos",
    ),
    (
        MappedStatus::Closed,
        "closed cancelled canceled archived deleted merged rejected declined duplicate wontfix wontdo geschlossen abgebrochen ferme \
         fermee annule cerrada cerrado cancelada cancelado fechado fechada",
    ),
];
/// A longer status such as "Awaiting vendor reply" is judged by its first word, and by whom it names.
const WAITING_WORDS: &str = "waiting awaiting wait pending on";
const THIRD_PARTIES: &str =
    "supplier vendor third 3rd partner approval external manufacturer parts change problem";
const CUSTOMERS: &str = "customer client user requester requestor reporter caller info information feedback";

const PRIORITIES: [(Priority, &str); 4] = [
    (
        Priority::Low,
        "low lowest verylow minor trivial planning p4 p5 niedrig niedrigste gering basse bas faible mineur baja bajo baixa baixo",
    ),
    (
        Priority::Medium,
        "medium normal moderate standard none unprioritized p3 mittel moyenne moyen normale media medio",
    ),
    (Priority::High, "high major important p2 hoch haute haut elevee majeur alta alto"),
    (
        Priority::Urgent,
        "urgent critical highest veryhigh blocker emergency immediate p0 p1 hochste dringend kritisch bloquant critique urgente critica critico",
    ),
];

/// Looks up a status or priority in the user's mappings, then in the source's words, and then in the usual ones.
pub struct ValueMapper<'v> {
    pub profile: &'v Profile,
    pub options: &'v ReadOptions,
}

impl ValueMapper<'_> {
    pub fn status(&self, text: &str) -> Option<MappedStatus> {
        look_up(text, &self.options.statuses, self.profile.statuses, &STATUSES)
            .or_else(|| status_by_words(text))
    }

    pub fn priority(&self, text: &str) -> Option<Priority> {
        look_up(text, &self.options.priorities, self.profile.priorities, &PRIORITIES)
    }

    /// What a person has chosen for an unknown or missing status.
    pub fn default_status(&self) -> Option<MappedStatus> {
        self.options.statuses.0.get(ANY_OTHER_VALUE).copied()
    }

    pub fn default_priority(&self) -> Option<Priority> {
        self.options.priorities.0.get(ANY_OTHER_VALUE).copied()
    }
}

pub fn is_number(text: &str) -> bool {
    strip_zero_fraction(text.trim()).parse::<i64>().is_ok()
}

/// A number beside a word, as in "1 - Critical", is passed over.
fn look_up<T: Copy>(text: &str, mapped: &Mappings<T>, own: &[(T, &str)], usual: &[(T, &str)]) -> Option<T> {
    let text = strip_zero_fraction(text.trim());
    let word = normalize(text);
    let is_this = |value: &&String| value.trim() == text || (!word.is_empty() && normalize(value) == word);
    let by_mapping = mapped.0.iter().find(|(value, _)| is_this(value)).map(|(_, meaning)| *meaning);
    let in_tables = |word: &str| {
        own.iter().chain(usual).find(|(_, words)| is_among(word, words)).map(|(meaning, _)| *meaning)
    };
    let without_number =
        word.strip_prefix('p').filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit())).unwrap_or(&word);
    let without_number = without_number.trim_matches(|c: char| c.is_ascii_digit());
    let is_negative = text.starts_with('-');
    by_mapping.or_else(|| in_tables(&word).filter(|_| !is_negative)).or_else(|| in_tables(without_number))
}

fn status_by_words(text: &str) -> Option<MappedStatus> {
    let words: Vec<_> =
        text.split(|c: char| !c.is_alphanumeric()).map(normalize).filter(|word| !word.is_empty()).collect();
    let names = |parties| words.iter().any(|word| is_among(word, parties));
    match words.first()?.as_str() {
        "closed" => Some(MappedStatus::Closed),
        "resolved" | "solved" => Some(MappedStatus::Resolved),
        first if is_among(first, WAITING_WORDS) && names(THIRD_PARTIES) => {
            Some(MappedStatus::WaitingOnThirdParty)
        }
        first if is_among(first, WAITING_WORDS) && names(CUSTOMERS) => Some(MappedStatus::WaitingOnCustomer),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sources::OTHER;

    #[test]
    fn the_usual_words_are_known_and_no_bare_number_is() {
        let values = ValueMapper { profile: &OTHER, options: &ReadOptions::default() };
        for (text, status) in [
            ("Waiting for support", Some(MappedStatus::Open)),
            ("Pending Customer Response", Some(MappedStatus::WaitingOnCustomer)),
            ("waitingOnCustomer", Some(MappedStatus::WaitingOnCustomer)),
            ("Awaiting vendor info", Some(MappedStatus::WaitingOnThirdParty)),
            ("ｓｏｌｖｅｄ", Some(MappedStatus::Resolved)),
            ("On-hold", Some(MappedStatus::WaitingOnThirdParty)),
            ("Closed Incomplete", Some(MappedStatus::Closed)),
            ("Terminé(e)", Some(MappedStatus::Resolved)),
            ("Waiting on Acme", None),
            ("3", None),
            ("?", None),
        ] {
            assert_eq!(values.status(text), status, "{text}");
        }
        for (text, priority) in [
            ("1 - Critical", Some(Priority::Urgent)),
            ("1 low", Some(Priority::Low)),
            ("P2 - High", Some(Priority::High)),
            ("1", None),
        ] {
            assert_eq!(values.priority(text), priority, "{text}");
        }
    }
}
