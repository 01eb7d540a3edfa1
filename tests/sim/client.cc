#include "tests/sim/client.h"

#include <fmt/core.h>

#include <algorithm>
#include <string>
#include <string_view>
#include <utility>

#include "tests/support/expect.h"

namespace updraft::sim {
namespace {

constexpr size_t kMostValueBytes = 1600;

}  // namespace

bool Client::Accept(const absl::Status& status) const {
  // A link that fails and yet happens, and then cannot be deleted, is in the way of its copy.
  const bool is_fault = absl::IsUnavailable(status) || absl::IsResourceExhausted(status) ||
                        absl::IsAlreadyExists(status);
  if (!expects_errors_ || !is_fault) test::Ok(status);
  return status.ok();
}

int Client::PickFamily() {
  if (machine_.ledger.has_family() && random_.OneIn(8)) return kPassing;
  return random_.OneIn(3) ? kMerging : kPlain;
}

int Client::PickKey(int hot_percent) {
  constexpr int kStride = 13;
  if (random_.Below(100) >= hot_percent) return random_.Below(kKeysPerFamily);
  return (hotspot_ + kStride * random_.Below(hot_keys_)) % kKeysPerFamily;
}

// Half of the ranges are hot at a time.
int Client::PickScannedKey() {
  const int range = (hotspot_ + random_.Below(kScannedRanges / 2)) % kScannedRanges;
  return ScannedRangeStart(range) + random_.Below(kScannedKeys);
}

void Client::ScanBriefly(engine::VisibleRecords& records, const std::vector<SharedValue>& values) {
  const int first = PickScannedKey();
  const int count = 1 + random_.Below(kScannedKeys);
  Accept(machine_.CheckShortScan(records, values, first, count, /*forward=*/!random_.OneIn(3)));
}

SharedValue Client::NewValue(size_t bytes) {
  std::string value = random_.Bytes(random_.OneIn(4) ? bytes / 2 : bytes);
  value.resize(bytes, 'v');
  return std::make_shared<const std::string>(std::move(value));
}

SharedValue Client::ValueAfter(const Effect& effect, int family, int key) const {
  SharedValue value = machine_.ledger.state()[family][key];
  for (const Assignment& assignment : effect.assignments) {
    if (assignment.family == family && assignment.key == key) value = assignment.value;
  }
  return value;
}

void Client::AddOperation(WriteBatch& batch, Effect& effect) {
  const int family = PickFamily();
  const Family handle = machine_.FamilyOf(family);
  const int key = random_.OneIn(50) ? PickScannedKey() : PickKey(/*hot_percent=*/4);
  const SharedValue before = ValueAfter(effect, family, key);
  if (random_.OneIn(200)) {
    const int length = random_.Below(random_.OneIn(10) ? 400 : 20);
    const int end = std::min(key + length, kKeysPerFamily - 1);
    batch.DeleteRange(handle, machine_.KeyOf(key), machine_.KeyOf(end));
    for (int deleted = key; deleted < end; ++deleted) {
      effect.assignments.push_back({family, deleted});
    }
  } else if (random_.OneIn(12)) {
    batch.Delete(handle, machine_.KeyOf(key));
    effect.assignments.push_back({family, key});
  } else if (family == kMerging && random_.OneIn(2)) {
    const std::string operand = random_.Bytes(random_.Below(20));
    batch.Merge(handle, machine_.KeyOf(key), operand);
    const std::string merged = before == nullptr ? operand : *before + operand;
    effect.assignments.push_back({family, key, std::make_shared<const std::string>(merged)});
  } else {
    const SharedValue value = NewValue(random_.Below(kMostValueBytes));
    batch.Put(handle, machine_.KeyOf(key), *value);
    effect.assignments.push_back({family, key, value});
  }
}

void Client::Commit(WriteBatch& batch, Effect effect) {
  effect.id = random_.Next();
  batch.Put(kIdKey, std::to_string(effect.id));
  machine_.ledger.Begin(std::move(effect));
  const bool sync = random_.OneIn(10);
  if (!Accept(machine_.engine->Write(batch, {.sync = sync}))) return;
  machine_.ledger.Acknowledge();
  if (sync) machine_.ledger.NoteDurable();
}

void Client::Write() {
  WriteBatch batch;
  Effect effect;
  for (int count = 1 + random_.Below(random_.OneIn(30) ? 60 : 4); count > 0; --count) {
    AddOperation(batch, effect);
  }
  Commit(batch, std::move(effect));
}

void Client::WriteHugeValue() {
  const int key = PickKey(/*hot_percent=*/100);
  const SharedValue value = NewValue(machine_.options.fast_bytes + 1);
  WriteBatch batch;
  batch.Put(machine_.KeyOf(key), *value);
  Commit(batch, {.assignments = {{kPlain, key, value}}});
}

void Client::DeleteLongRanges() {
  const std::string padding(kMaxKeyBytes / 2, '\xff');
  WriteBatch batch;
  Effect effect;
  for (size_t bytes = 0; bytes < machine_.options.fast_bytes / 6; bytes += padding.size()) {
    const int key = PickKey(/*hot_percent=*/50);
    batch.DeleteRange(machine_.KeyOf(key), machine_.KeyOf(key) + padding);
    effect.assignments.push_back({kPlain, key});
  }
  Commit(batch, std::move(effect));
}

void Client::CheckAnswer(int family, int key, const GetResult& answer) const {
  if (!Accept(answer.status())) return;
  const SharedValue& value = machine_.ledger.state()[family][key];
  if (value == nullptr ? !*answer : *answer == *value) return;
  test::Throw(fmt::format("a Get of key {} in family {} gives a wrong answer", key, family));
}

void Client::Read() {
  const int family = PickFamily();
  if (random_.OneIn(15)) {
    return ScanBriefly(*machine_.engine->Scan(machine_.FamilyOf(family), {}),
                       machine_.ledger.state()[family]);
  }
  std::vector<int> numbers(random_.OneIn(10) ? 8 : 1);
  std::vector<std::string_view> keys;
  for (int& number : numbers) {
    number = PickKey(/*hot_percent=*/92);
    keys.emplace_back(machine_.KeyOf(number));
  }
  const std::vector<GetResult> answers =
      machine_.engine->MultiGet(machine_.FamilyOf(family), keys, {});
  for (size_t i = 0; i < numbers.size(); ++i) {
    CheckAnswer(family, numbers[i], answers[i]);
  }
}

void Client::Flush() {
  if (Accept(machine_.engine->Flush())) machine_.ledger.NoteDurable();
}

void Client::WaitForIdle() { Accept(machine_.engine->WaitForIdle()); }

void Client::CompactAll() { Accept(machine_.engine->CompactAll()); }

void Client::CreateOrDropFamily() {
  Ledger& ledger = machine_.ledger;
  if (!ledger.has_family()) {
    ledger.BeginFamilyChange();
    const FamilyOptions options{.placement = static_cast<Placement>(random_.Below(3))};
    const auto family = machine_.engine->CreateFamily(kFamilyNames[kPassing], options);
    if (Accept(family.status())) ledger.AcknowledgeFamily(true);
    return;
  }
  if (held_ && held_->family == kPassing) held_.reset();
  // A drop that fails waits for the family's compactions under a lock that a flush needs, so no
  // job may be left to run on this thread then.
  if (!Accept(machine_.engine->WaitForIdle())) return;
  while (machine_.runtime->RunOneJob()) {
  }
  ledger.BeginFamilyChange();
  if (!Accept(machine_.engine->DropFamily(machine_.FamilyOf(kPassing)))) return;
  ledger.NoteDurable();
  ledger.AcknowledgeFamily(false);
}

void Client::HoldOrCheckView() {
  engine::Engine& engine = *machine_.engine;
  if (!held_) {
    const int family = PickFamily();
    held_ = {family, machine_.ledger.state()[family]};
    if (random_.OneIn(2)) {
      held_->snapshot = engine.GetSnapshot();
    } else {
      held_->records = engine.Scan(machine_.FamilyOf(family), {});
    }
    return;
  }
  HeldView view = *std::exchange(held_, std::nullopt);
  if (view.records == nullptr) {
    view.records = engine.Scan(machine_.FamilyOf(view.family), {.snapshot = view.snapshot});
  }
  ScanBriefly(*view.records, view.values);
  Accept(machine_.CheckScan(*view.records, view.values));
}

}  // namespace updraft::sim
