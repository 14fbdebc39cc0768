//! A name server on loopback that answers TXT queries.

use std::sync::{Arc, Mutex};

use hickory_resolver::proto::op::{Message, ResponseCode};
use hickory_resolver::proto::rr::rdata::TXT;
use hickory_resolver::proto::rr::{RData, Record};
use serde_json::Value;
use tokio::net::UdpSocket;

use super::text;

#[derive(Clone, Default)]
pub struct DnsServer {
    pub address: String,
    /// Each name with its final dot, and its value.
    records: Arc<Mutex<Vec<(String, String)>>>,
}

impl DnsServer {
    pub async fn start() -> Self {
        let socket = UdpSocket::bind("127.0.0.1:0").await.unwrap();
        let server = Self { address: socket.local_addr().unwrap().to_string(), ..Self::default() };
        let answering = server.clone();
        tokio::spawn(async move {
            let mut buffer = [0; 1500];
            while let Ok((length, peer)) = socket.recv_from(&mut buffer).await {
                let answer = answering.answer(Message::from_vec(&buffer[..length]).unwrap());
                socket.send_to(&answer.to_vec().unwrap(), peer).await.unwrap();
            }
        });
        server
    }

    /// `record` is one of a mail domain's `records`.
    pub fn publish(&self, record: &Value) {
        self.records.lock().unwrap().push((format!("{}.", text(&record["name"])), text(&record["value"])));
    }

    pub fn withdraw(&self, record: &Value) {
        self.records.lock().unwrap().retain(|(_, value)| record["value"] != *value);
    }

    fn answer(&self, query: Message) -> Message {
        let name = query.queries[0].name().clone();
        let mut response = query.into_response();
        for (_, value) in
            self.records.lock().unwrap().iter().filter(|(own, _)| *own == name.to_lowercase().to_ascii())
        {
            response.add_answer(Record::from_rdata(
                name.clone(),
                60,
                RData::TXT(TXT::try_from(value.clone()).unwrap()),
            ));
        }
        if response.answers.is_empty() {
            response.metadata.response_code = ResponseCode::NXDomain;
        }
        response
    }
}
