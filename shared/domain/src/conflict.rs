//! The errors for requests that conflict with the stored state.

/// The request is valid and permitted, but the stored state does not allow it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Conflict {
    #[error("You already own a company. Each user can only own one company.")]
    AlreadyOwner,
    #[error("A company always has an owner. Transfer or delete the company first.")]
    OwnerRequired,
    #[error("Only an account that belongs to a company can hold a staff role.")]
    CannotBeStaff,
    #[error("Only an account that belongs to a company can leave it.")]
    CannotLeave,
    #[error("The new owner must be an active account that belongs to the company.")]
    InvalidNewOwner,
    #[error("This person already belongs to the company.")]
    AlreadyMember,
    #[error("Only an account has a password.")]
    NoPassword,
    #[error("This account's address is already verified, or it has none.")]
    NothingToVerify,
    #[error(
        "The account that has this address has verified it. Sign in to that account, or reset its password."
    )]
    AddressVerified,
    #[error("This account does not use two-factor sign-in.")]
    NoTwoFactor,
    #[error("This session has no two-factor setup to confirm, or the setup has expired. Start it again.")]
    NoTwoFactorSetup,
    #[error("Your company requires two-factor sign-in. You can move it to another app, but not remove it.")]
    TwoFactorMandatory,
    #[error("This account is not linked to an identity provider.")]
    NotLinked,
    #[error("That identity at the provider is already linked to another account.")]
    IdentityTaken,
    #[error("An account has this address. Accept with its password, and then link it to single sign-on.")]
    AccountExists,
    #[error("The agent does not belong to the same company as the ticket.")]
    AssigneeElsewhere,
    #[error("The assignee must be an active agent, admin or owner.")]
    AssigneeNotStaff,
    #[error("This agent is already assigned to this ticket.")]
    AlreadyAssigned,
    #[error("This person already collaborates on the ticket.")]
    AlreadyCollaborator,
    #[error("Cannot assign agent to a closed ticket.")]
    AssignClosed,
    #[error("This ticket is closed, and closed is final.")]
    TicketClosed,
    #[error("This ticket is marked as spam. Undo that first.")]
    TicketIsSpam,
    #[error("At most {} tickets can be merged into one.", crate::tickets::MAX_MERGED)]
    TooManyMerged,
    #[error("This company does not ask for ratings.")]
    RatingsOff,
    #[error("A ticket can be rated from its resolution until 14 days after.")]
    NotRatable,
    #[error("This ticket is not a colleague's forward, or already belongs to its original sender.")]
    NotForwarded,
    #[error("The ticket has changed since it was read.")]
    VersionMismatch,
    #[error("The article has changed since it was read.")]
    ArticleChanged,
    #[error("Someone else has written on this ticket since you read it.")]
    ConversationChanged,
    #[error("The file has not been uploaded, or is not of the size and type announced.")]
    UploadMissing,
    #[error("The sign-in or API key that announced this file has ended. Announce it again.")]
    UploadCancelled,
    #[error("This import is running. Stop it first.")]
    ImportRunning,
    #[error("This import is not running.")]
    ImportNotRunning,
    #[error("This import's files have not passed a check.")]
    ImportNotChecked,
}
