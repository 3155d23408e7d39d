#include "services/store/registry.h"

#include "lib/crypto.h"
#include "lib/settings.h"

namespace bdawatch::store {
namespace {

absl::StatusOr<std::string> ReadRevision(Store& store) {
  ASSIGN_OR_RETURN(const RedisReply reply, store.redis().Run({"GET", kRevisionKey}));
  return reply.text.value_or("");
}

absl::StatusOr<Registry> Load(Store& store, const std::string& revision) {
  Registry registry{.revision = revision};
  ASSIGN_OR_RETURN(const auto settings, store.Get(kSettings, kOnly));
  registry.settings = Overlay(DefaultSettings(), settings.value_or(v1::Settings()));
  ASSIGN_OR_RETURN(registry.smtp, store.Get(kSmtp, kOnly));
  ASSIGN_OR_RETURN(registry.credentials, store.GetAll(kCredentials));
  ASSIGN_OR_RETURN(registry.donor_sites, store.GetAll(kDonorSites));
  ASSIGN_OR_RETURN(registry.recipients, store.GetAll(kRecipients));
  ASSIGN_OR_RETURN(registry.sites, store.GetAll(kSites));
  return registry;
}

}  // namespace

absl::StatusOr<std::shared_ptr<const Registry>> RegistryCache::Current() {
  const std::lock_guard lock(mutex_);
  ASSIGN_OR_RETURN(std::string revision, ReadRevision(store_));
  while (!cached_ || cached_->revision != revision) {
    ASSIGN_OR_RETURN(Registry loaded, Load(store_, revision));
    // Loading takes several reads. It is whole only if nothing changed meanwhile.
    ASSIGN_OR_RETURN(revision, ReadRevision(store_));
    if (loaded.revision == revision) cached_ = std::make_shared<const Registry>(std::move(loaded));
  }
  return cached_;
}

Transaction BeginRevision(Store& store, const Registry& basis) {
  Transaction transaction = store.Begin();
  transaction.Require(kRevisionKey, basis.revision);
  transaction.Write("string", {"SET", kRevisionKey, RandomId()});
  return transaction;
}

}  // namespace bdawatch::store
