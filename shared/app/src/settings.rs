//! What an operator can tune. docs/settings.md lists each variable.

use std::num::NonZeroU32;
use std::time::Duration;

use crate::environment::{BadSetting, Environment};

#[derive(Debug, Clone)]
pub struct Settings {
    pub ticketing_access: Duration,
    pub refresh: Duration,
}

impl Settings {
    pub fn read(environment: &Environment) -> Result<Self, BadSetting> {
        let lifetime = |name, default| {
            let seconds = environment.parse::<NonZeroU32>(name, "a number of seconds above zero")?;
            Ok(seconds.map_or(default, |seconds| Duration::from_secs(seconds.get().into())))
        };
        Ok(Self {
            ticketing_access: lifetime("DESKLESS_TICKETING_ACCESS_SECONDS", Duration::from_mins(15))?,
            refresh: lifetime("DESKLESS_REFRESH_SECONDS", Duration::from_hours(7 * 24))?,
        })
    }
}
