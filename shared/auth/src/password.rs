//! Password hashing with Argon2id. It runs on blocking threads, and uses a bounded amount of memory.

use std::sync::{Arc, Mutex, PoisonError};

use argon2::password_hash::phc::{Output, ParamsString, Salt};
use argon2::{ARGON2ID_IDENT, Algorithm, Argon2, Block, Params, Version};
use deskless_domain::identity::profile::{Password, PasswordHash};
use tokio::sync::Semaphore;

use crate::keyring::random_bytes;

/// OWASP's minimum for Argon2id: 19 MiB, two passes, and a parallelism of one.
const MEMORY_KIB: u32 = 19 * 1024;
const PASSES: u32 = 2;
/// More hashes at once than this would add memory without adding much speed.
const MAX_CONCURRENT_HASHES: usize = 4;

#[derive(Debug, thiserror::Error)]
#[error("password hashing failed: {0}")]
pub struct HashError(String);

fn failed(error: impl ToString) -> HashError {
    HashError(error.to_string())
}

fn current_params() -> Result<Params, HashError> {
    Params::new(MEMORY_KIB, PASSES, 1, None).map_err(failed)
}

pub struct Hasher {
    permits: Arc<Semaphore>,
    /// Working memory is reused from one hash to the next. If it were freed, the allocator would keep a copy
    /// for every thread that ever hashed.
    spare_memory: Arc<Mutex<Vec<Vec<Block>>>>,
}

impl Default for Hasher {
    fn default() -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Self {
            permits: Arc::new(Semaphore::new(cores.min(MAX_CONCURRENT_HASHES))),
            spare_memory: Arc::default(),
        }
    }
}

impl Hasher {
    pub async fn hash(&self, password: &Password) -> Result<PasswordHash, HashError> {
        let params = current_params()?;
        let salt = Salt::new(&random_bytes::<16>()).map_err(failed)?;
        let phc = argon2::PasswordHash {
            algorithm: ARGON2ID_IDENT,
            version: Some(Version::V0x13.into()),
            params: ParamsString::try_from(&params).map_err(failed)?,
            salt: Some(salt),
            hash: Some(self.derive(password.expose(), salt, params).await?),
        };
        Ok(PasswordHash(phc.to_string()))
    }

    /// Whether `password` matches `stored`. The same work is done when nothing is stored, so the response
    /// time does not reveal who has an account.
    pub async fn verify(&self, password: &str, stored: Option<&PasswordHash>) -> Result<bool, HashError> {
        let Some(stored) = stored else {
            let params = current_params()?;
            self.derive(password, Salt::new(&[0; 16]).map_err(failed)?, params).await?;
            return Ok(false);
        };
        let phc = argon2::PasswordHash::new(&stored.0).map_err(failed)?;
        let salt = phc.salt.ok_or_else(|| failed("the stored hash has no salt"))?;
        let derived = self.derive(password, salt, Params::try_from(&phc).map_err(failed)?).await?;
        // `Output` compares in constant time.
        Ok(phc.hash == Some(derived))
    }

    async fn derive(&self, password: &str, salt: Salt, params: Params) -> Result<Output, HashError> {
        let permit = self.permits.clone().acquire_owned().await.map_err(failed)?;
        let password = password.to_owned();
        let spare = self.spare_memory.clone();
        let work = move || {
            // Keep the permit until the work ends, even if the request has been cancelled.
            let _permit = permit;
            let spare = || spare.lock().unwrap_or_else(PoisonError::into_inner);
            let mut memory = spare().pop().unwrap_or_default();
            memory.resize(params.block_count(), Block::default());
            let mut output = [0; Params::DEFAULT_OUTPUT_LEN];
            let outcome = Argon2::new(Algorithm::Argon2id, Version::V0x13, params)
                .hash_password_into_with_memory(password.as_bytes(), salt.as_ref(), &mut output, &mut memory);
            spare().push(memory);
            outcome.map_err(failed)?;
            Output::new(&output).map_err(failed)
        };
        tokio::task::spawn_blocking(work).await.map_err(failed)?
    }
}

#[cfg(test)]
mod tests {
    use argon2::PasswordVerifier;
    use deskless_domain::input::Input;

    use super::*;

    #[tokio::test]
    async fn hashes_are_standard_argon2id_at_the_stated_cost() {
        let hasher = Hasher::default();
        let hash = hasher.hash(&Password::parse("correct horse").unwrap()).await.unwrap();
        assert!(hash.0.starts_with("$argon2id$v=19$m=19456,t=2,p=1$"), "{}", hash.0);
        let phc = argon2::PasswordHash::new(&hash.0).unwrap();
        assert!(Argon2::default().verify_password(b"correct horse", &phc).is_ok());

        assert!(hasher.verify("correct horse", Some(&hash)).await.unwrap());
        assert!(!hasher.verify("correct house", Some(&hash)).await.unwrap());
    }

    #[tokio::test]
    async fn an_unknown_account_costs_a_full_hash() {
        let hasher = Hasher::default();
        assert!(!hasher.verify("anything", None).await.unwrap());
        let memory = hasher.spare_memory.lock().unwrap();
        assert_eq!(memory[0].len(), MEMORY_KIB as usize);
        assert!(memory[0].iter().all(|block| block.as_ref().iter().any(|word| *word != 0)));
    }
}
