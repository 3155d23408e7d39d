#pragma once

#include "absl/status/status.h"
#include "bdawatch/v1/link.pb.h"
#include "lib/crypto/pki.h"

namespace bdawatch::collector {

// The collector's end of one agent's stream. Thread-safe, and harmless to use once closed.
class Session {
 public:
  virtual ~Session() = default;

  // From the verified certificate.
  virtual const pki::Subject& subject() const = 0;

  // The IP address from which the agent called, if it has one.
  virtual std::string address() const { return ""; }

  virtual void Send(v1::AttachResponse response) = 0;

  // Starts reading the agent's next message. Until then, flow control holds it back.
  virtual void ReadNext() = 0;

  virtual void Close(const absl::Status& why) = 0;
};

}  // namespace bdawatch::collector
