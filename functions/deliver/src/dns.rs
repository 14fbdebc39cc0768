//! Looks up TXT records.

use std::net::SocketAddr;

use deskless_app::mail::domains::DnsResolver;
use deskless_app::mail::outbound::SendError;
use deskless_app::runtime::environment::{Environment, SettingError};
use futures::future::BoxFuture;
use hickory_resolver::TokioResolver;
use hickory_resolver::config::{NameServerConfig, ResolverConfig};
use hickory_resolver::net::NetError;
use hickory_resolver::net::runtime::TokioRuntimeProvider;
use hickory_resolver::proto::rr::{RData, Record};

pub struct Dns {
    /// The system's name servers by default.
    server: Option<SocketAddr>,
}

impl Dns {
    pub fn from_environment(environment: &Environment) -> Result<Self, SettingError> {
        Ok(Self {
            server: environment
                .parse("DESKLESS_DNS_SERVER", "an address and a port, such as 127.0.0.1:53")?,
        })
    }

    /// Each look-up has a new resolver, so that no cache hides a record that was just published.
    fn resolver(&self) -> Result<TokioResolver, NetError> {
        let Some(address) = self.server else { return TokioResolver::builder_tokio()?.build() };
        let mut server = NameServerConfig::udp_and_tcp(address.ip());
        server.connections.iter_mut().for_each(|connection| connection.port = address.port());
        let config = ResolverConfig::from_name_servers(vec![server]);
        TokioResolver::builder_with_config(config, TokioRuntimeProvider::default()).build()
    }
}

impl DnsResolver for Dns {
    fn txt_records<'a>(&'a self, name: &'a str) -> BoxFuture<'a, Result<Vec<String>, SendError>> {
        Box::pin(async move {
            let resolver = self.resolver().map_err(SendError::transient)?;
            // The final dot keeps the system's search domains out of it.
            match resolver.txt_lookup(format!("{name}.")).await {
                Ok(found) => Ok(found.answers().iter().filter_map(text_of).collect()),
                Err(error) if error.is_no_records_found() => Ok(Vec::new()),
                Err(error) => Err(SendError::transient(error)),
            }
        })
    }
}

/// A long value is split into several strings.
fn text_of(record: &Record) -> Option<String> {
    let RData::TXT(txt) = &record.data else { return None };
    Some(String::from_utf8_lossy(&txt.txt_data.concat()).into_owned())
}
