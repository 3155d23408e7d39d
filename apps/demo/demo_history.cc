#include "apps/demo/demo_history.h"

#include "apps/demo/simulated_site.h"
#include "lib/base/times.h"
#include "lib/config/yaml_message.h"
#include "lib/crypto/crypto.h"
#include "lib/domain/inspections/calendar.h"
#include "lib/domain/inspections/test_survey.h"
#include "lib/domain/jurisdictions/load.h"
#include "lib/model/control.h"
#include "lib/model/floors.h"
#include "lib/model/vocabulary.h"

namespace bdawatch::demo {
namespace {

using absl::Hours;
using absl::Minutes;

constexpr int kDays = 390;
constexpr char kTechnician[] = "shop-technician";
constexpr char kInspector[] = "fire-inspector";

// What a tester adds to a draft.
constexpr char kAtAcceptance[] = R"(
leakage_under_donor_db: 27
standby: {battery_hours: 26}
boosters:
  booster_class: A
  propagation_delay_us: 9.5
  on_off_test_passed: true
  donor_antenna: {gain_dbd: 11, beamwidth_degrees: 38, front_to_back_db: 24}
  bands:
    idle_noise_dbm: -58
    idle_noise_out_of_band_dbm: -81
    idle_noise_at_donor_dbm: -157
    squelch_dbm: -92
    uplink_erp_watts: 1.6
    downlink_erp_watts: 0.01
    spurious_emissions_dbm: -41
    return_loss_db: 19
    downlink_input_dbm: -62
    rooftop_signal_dbm: [-68, -71])";
constexpr char kPassbands[] =
    "passbands: [{from_mhz: 806, to_mhz: 816}, {from_mhz: 851, to_mhz: 861}]";

void AddPaper(const char* kind, const std::string& date, v1::Site& site) {
  v1::Paper paper;
  paper.set_kind(kind);
  paper.set_date(date);
  paper.set_reference("simulated letter");
  inspections::PutPaper(paper, site);
}

// Each floor has four rows by five columns, with a stair in one corner. The lowest also has every
// other kind of critical area.
std::vector<v1::Floor> InventSurvey(const inspections::Subject& subject, bool weak_stair) {
  std::vector<v1::Floor> floors;
  for (const std::string& name :
       FloorsOf(subject.state.site()).value_or(std::vector<std::string>())) {
    v1::Floor& floor = floors.emplace_back();
    floor.set_floor(name);
    const bool lowest = floors.size() == 1;
    for (int i = 0; i < 20; ++i) {
      v1::Area& area = *floor.add_areas();
      area.set_row(i / 5 + 1);
      area.set_column(i % 5 + 1);
      if (i == 0) area.set_name("Stair A");
      const int loss = (lowest ? 8 : 0) + 2 * std::abs(i % 5 - 2) +
                       (i * 5 + subject.today().day() + static_cast<int>(floors.size()) * 3) % 7;
      area.set_downlink_dbm(weak_stair && lowest && i < 2 ? -103 + 2 * i : -69 - loss);
      area.set_uplink_dbm(area.downlink_dbm() - 4);
      area.set_talk(area.downlink_dbm() > -100);
      area.set_daq(area.talk() ? 4 : 2);
    }
    int next = 7;
    for (const v1::CriticalAreaKind& kind : subject.jurisdiction.spec.critical_areas().kinds()) {
      if (kind.id() != "stair" && (lowest || kind.every_floor()))
        floor.mutable_areas(next++)->set_name(LabelOf(kind.label()));
    }
  }
  return floors;
}

// Fills in the draft's empty entries as a tester of a sound building would.
void FillInAnswers(v1::TestRecord& record) {
  for (v1::CheckAnswer& answer : *record.mutable_checks()) answer.set_passed(true);
  for (v1::BoosterTest& booster : *record.mutable_boosters()) {
    for (v1::CheckAnswer& answer : *booster.mutable_checks()) answer.set_passed(true);
  }
  for (v1::Instrument& instrument : *record.mutable_instruments()) {
    instrument.set_name("SIM-0001");
    instrument.set_calibrated_on(absl::FormatCivilTime(*ParseDate(record.tested_on()) - 90));
  }
  for (v1::FloorSize& size : *record.mutable_floor_sizes()) size.set_area_sqft(8000);
}

// One building's year. Its number decides which events it has, and when.
class YearScript {
 public:
  YearScript(SimulatedSite& simulated, int number, absl::Time end)
      : site_(simulated), number_(number), start_(simulated.now()), end_(end) {}

  absl::Status Play() {
    const v1::Jurisdiction& spec = site_.subject().jurisdiction.spec;
    ProveSignals();
    // The simulated unit is an 800 MHz one, and would not pass where other frequencies are wanted.
    if (!spec.has_donor_sites()) RETURN_IF_ERROR(SignTest(test_kind::kAcceptance));
    v1::Site site = site_.state().site();
    site.set_state(site_state::kLive);
    site_.Configure(site, kInspector);
    if (number_ % 2 == 1)
      PlayOutage(64, signals::kDonorAntenna, Hours(30),
                 "The donor antenna's connector was full of water",
                 "Replaced and sealed the connector");
    ChangeGain(131, 58, "The tower's noise floor is up; trying 2 dB less");
    ChangeGain(152, 60, "The noise was another building's; back to the accepted gain");
    if (number_ % 3 == 1) {
      AdvanceToDay(188);
      site_.AdvanceTo(site_.now() + Hours(20), /*silent=*/true);
    }
    if (number_ % 6 == 1)
      PlayOutage(243, signals::kBoosterFailure, Hours(9 * 24),
                 "The power amplifier has failed; a module is on order",
                 "Fitted a new amplifier module");
    AdvanceToDay(302);
    RaiseAndClear(signals::kAcPowerLoss, Minutes(277));
    if (number_ % 5 != 4) RETURN_IF_ERROR(PlayAnnualTest());
    site_.AdvanceTo(end_);
    return absl::OkStatus();
  }

 private:
  // Stops at a time within working hours.
  void AdvanceToDay(int day) {
    const absl::TimeZone zone = site_.subject().jurisdiction.zone;
    site_.AdvanceTo(absl::FromCivil(absl::ToCivilDay(start_, zone) + day, zone) +
                    Minutes(540 + (day * 37 + number_ * 11) % 300));
  }

  void RaiseAndClear(const std::string& signal, absl::Duration lasting) {
    site_.Set(signal, state::kAlarm);
    site_.Wait(lasting);
    site_.Set(signal, state::kNormal);
    site_.Wait(Minutes(2));
  }

  void UpdateIncident(const std::string& actor, const auto& fill) {
    storage::Event event;
    *event.mutable_incident_updated()->mutable_as_read() = site_.state().incident();
    fill(*event.mutable_incident_updated());
    site_.Submit(std::move(event), actor);
  }

  void RecordWork(const char* duty, const char* note) {
    UpdateIncident(kTechnician, [&](storage::IncidentUpdate& update) {
      v1::Work& work = *update.mutable_work();
      work.set_duty(duty);
      work.set_by("Example Radio Services");
      work.set_note(note);
      work.set_recorded_by(kTechnician);
      *work.mutable_at() = *work.mutable_recorded_at() = ToProto(site_.now());
    });
  }

  void PlayOutage(int day, const char* signal, absl::Duration lasting, const char* found,
                  const char* done) {
    AdvanceToDay(day);
    site_.Set(signal, state::kAlarm);
    site_.Wait(Minutes(2));
    UpdateIncident("dispatcher", [&](storage::IncidentUpdate& update) {
      v1::Acknowledgment& given = *update.mutable_acknowledgment();
      given.set_by("dispatcher");
      given.set_via(via::kApi);
      *given.mutable_at() = *given.mutable_as_of() = ToProto(site_.now());
    });
    site_.Wait(Minutes(205));
    RecordWork(duty::kEvaluate, found);
    site_.Wait(lasting - Hours(4));
    RecordWork(duty::kRepair, done);
    site_.Set(signal, state::kNormal);
    site_.Wait(Minutes(2));
  }

  void ChangeGain(int day, double db, const char* reason) {
    AdvanceToDay(day);
    const v1::BandValues& band = site_.state().devices().at("bda").values().bands(0);
    storage::Event event;
    v1::Control& control = *event.mutable_control_requested();
    control.set_id(RandomId());
    control.set_site(site_.state().site().id());
    control.set_device("bda");
    control.set_kind(control_kind::kGain);
    control.set_by(kTechnician);
    control.set_reason(reason);
    control.set_state(control_state::kSent);
    *control.mutable_requested_at() = ToProto(site_.now());
    v1::SettingChange& setting = *control.add_settings();
    setting.set_band(band.band());
    setting.set_control(readings::kUplinkGain);
    setting.set_before(band.readings().at(readings::kUplinkGain));
    setting.set_after(db);
    site_.Submit(event, kTechnician);
    site_.ReportControlState(control.id(), control_state::kBegun);
    site_.Wait(absl::Seconds(1));
    site_.SetUplinkGain(db);
    site_.ReportControlState(control.id(), control_state::kDone);
  }

  void ProveSignals() {
    storage::Event event;
    v1::Window& window = *event.mutable_window_started();
    window.set_id(RandomId());
    window.set_kind(window_kind::kTest);
    window.set_coverage_down(true);
    *window.mutable_started_at() = ToProto(site_.now());
    *window.mutable_ends_at() = ToProto(site_.now() + Hours(1));
    site_.Submit(event, kTechnician);
    for (const std::string& signal :
         site_.subject().jurisdiction.RequiredSignals(site_.state().site()))
      RaiseAndClear(signal, Minutes(1));
    site_.AdvanceTo(FromProto(window.ends_at()) + Minutes(10));
  }

  absl::Status PlayAnnualTest() {
    AdvanceToDay(345);
    ProveSignals();
    if (number_ % 6 == 1) {
      RETURN_IF_ERROR(
          SignTest(test_kind::kAnnual,
                   "Stair A is weak at its foot: its antenna was taken down for ceiling work.",
                   /*weak_stair=*/true));
      AdvanceToDay(347);
      return SignTest(test_kind::kAnnual, "Tested again with the antenna back in place.");
    }
    return SignTest(test_kind::kAnnual);
  }

  absl::Status SignTest(const std::string& kind, const char* notes = "", bool weak_stair = false) {
    const inspections::Subject subject = site_.subject();
    v1::TestRecord record = DraftTest(subject, kind, site_.past());
    record.set_tested_by(kInspector);
    record.set_inspection_passed(true);
    FillInAnswers(record);
    if (!subject.jurisdiction.spec.has_donor_sites())
      RETURN_IF_ERROR(YamlFile::Read(kPassbands, "the demo's test",
                                     *record.mutable_boosters(0)->mutable_bands(0))
                          .status());
    record.set_notes(notes);
    if (kind == test_kind::kAcceptance) {
      v1::TestRecord measured;
      RETURN_IF_ERROR(YamlFile::Read(kAtAcceptance, "the demo's test", measured).status());
      measured.mutable_boosters(0)->mutable_bands(0)->MergeFrom(record.boosters(0).bands(0));
      measured.mutable_boosters(0)->set_device(record.boosters(0).device());
      *measured.mutable_boosters(0)->mutable_checks() = record.boosters(0).checks();
      measured.mutable_standby()->set_load_test_hours(
          subject.jurisdiction.spec.load_test().hours());
      record.clear_boosters();
      record.MergeFrom(measured);
    }
    ASSIGN_OR_RETURN(const v1::CoverageResult coverage,
                     inspections::JudgeTestSurvey(subject, site_.past(), record,
                                                  InventSurvey(subject, weak_stair)));
    v1::User tester;
    tester.set_name(kInspector);
    tester.set_role(user_role::kInspector);
    storage::Event event;
    v1::JudgedTest& test = *event.mutable_test_signed() =
        JudgeTest(subject, record, coverage, {.tester = tester});
    test.set_id(RandomId());
    test.set_signed_by(kInspector);
    *test.mutable_signed_at() = ToProto(site_.now());
    site_.Submit(event, kInspector);
    if (test.verdict() != verdict::kPass) return absl::OkStatus();
    v1::Site site = site_.state().site();
    inspections::PutPassedTest(test, subject.jurisdiction.zone, site);
    if (kind == test_kind::kAnnual && subject.jurisdiction.spec.annual_test().filed())
      AddPaper(paper_kind::kAnnualFiling, record.tested_on(), site);
    if (subject.jurisdiction.spec.has_retransmission_letter())
      AddPaper(paper_kind::kRetransmissionLetter, record.tested_on(), site);
    site_.Configure(site, kInspector);
    return absl::OkStatus();
  }

  SimulatedSite& site_;
  const int number_;
  const absl::Time start_;
  const absl::Time end_;
};

}  // namespace

absl::Status WriteDemoHistory(const runtime::Environment& environment, v1::Fleet& fleet) {
  ASSIGN_OR_RETURN(const jurisdictions::Jurisdictions all, jurisdictions::Load());
  Directory directory;
  for (const v1::Recipient& recipient : fleet.recipients())
    directory.recipients[recipient.id()] = recipient;
  const absl::Time end = environment.clock.Now();
  store::Transaction transaction = environment.store.Begin();
  int number = 0;
  for (v1::Site& site : *fleet.mutable_sites()) {
    const jurisdictions::Jurisdiction& jurisdiction = all.at(site.jurisdiction());
    const absl::CivilDay first_day = absl::ToCivilDay(end, jurisdiction.zone) - kDays + number;
    site.set_agent(site.id());
    site.add_floors(site.devices(0).covers());
    site.set_state(site_state::kCommissioning);
    site.mutable_devices(0)->mutable_baseline()->set_accepted_on(absl::FormatCivilTime(first_day));
    AddPaper(paper_kind::kLicenseeConsent, absl::FormatCivilTime(first_day - 45), site);
    SimulatedSite simulated(site, jurisdiction, directory,
                            absl::FromCivil(first_day, jurisdiction.zone) + Hours(10), end,
                            transaction);
    RETURN_IF_ERROR(YearScript(simulated, number++, end).Play());
    simulated.SaveState();
    site = simulated.state().site();
  }
  return transaction.Commit();
}

}  // namespace bdawatch::demo
