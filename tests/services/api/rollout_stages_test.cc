#include <gtest/gtest.h>

#include "lib/updates/progress.h"
#include "services/api/rollout/stages.h"
#include "tests/support/basics.h"

namespace bdawatch::api {
namespace {

class RolloutStagesTest : public testing::Test {
 public:
  RolloutStagesTest() {
    std::vector<v1::Agent> agents;
    for (const char* id : {"a-off", "b", "c", "d", "e-arm"}) {
      v1::Agent& agent = agents.emplace_back(FromText<v1::Agent>(
          R"(link: "up" connection { version: "1" box { architecture: "amd64" takes_updates: true } })"));
      agent.set_id(id);
    }
    agents.front().set_link("unreachable");
    agents.back().mutable_connection()->mutable_box()->set_architecture("arm64");
    rollout = *PlanRollout(FromText<v1::UpdateManifest>(R"(version: "2" architecture: "amd64")"),
                           FromText<v1::StartRolloutRequest>(R"(first: "d" stages: ["1", "75%"])"),
                           agents);
    rollout.mutable_offer()->set_id("offer");
  }

  // Returns how many then have the offer.
  int Says(const std::string& agent, const std::string& version, const std::string& state) {
    connections[agent].set_version(version);
    connections[agent].mutable_box()->set_takes_updates(!state.empty());
    connections[agent].mutable_box()->mutable_update()->set_id("offer");
    connections[agent].mutable_box()->mutable_update()->set_state(state);
    AdvanceRollout(connections, rollout);
    return updates::OfferedCount(rollout);
  }

  v1::Rollout rollout;
  std::map<std::string, v1::Connection> connections;
};

TEST_F(RolloutStagesTest, AStageEndsOnlyWhenEachAgentRunsTheNewVersionPastItsTrial) {
  EXPECT_THAT(rollout.agents(), ElementsAre("d", "b", "c", "a-off"));
  EXPECT_EQ(rollout.left_out().at("e-arm"), "it is arm64");
  EXPECT_EQ(Says("d", "2", "on_trial"), 1);
  EXPECT_EQ(Says("d", "2", ""), 1);
  EXPECT_EQ(Says("d", "1", "kept"), 1);
  EXPECT_EQ(Says("d", "2", "kept"), 3);
  EXPECT_EQ(Says("b", "2", "kept"), 3);
  EXPECT_EQ(Says("c", "2", "kept"), 4);
  AdvanceRollout(connections, rollout);
  EXPECT_EQ(rollout.state(), "running");
  Says("a-off", "2", "kept");
  EXPECT_EQ(rollout.state(), "done");
  Says("b", "1", "rolled_back");
  EXPECT_EQ(rollout.state(), "halted");
}

TEST_F(RolloutStagesTest, ALaterFailureInAnEarlierStageHaltsIt) {
  Says("d", "2", "kept");
  Says("d", "1", "rolled_back");
  EXPECT_EQ(rollout.state(), "halted");
}

TEST_F(RolloutStagesTest, LeavingOutTheFirstAgentPutsAnotherInItsPlace) {
  EXPECT_TRUE(LeaveOut("d", "skipped", rollout));
  AdvanceRollout(connections, rollout);
  EXPECT_EQ(updates::OfferedCount(rollout), 1);
  EXPECT_EQ(rollout.agents(0), "b");
}

}  // namespace
}  // namespace bdawatch::api
