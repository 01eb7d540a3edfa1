#include "tier/promotion_cache.h"

#include <catch2/catch.hpp>

#include "tests/support/data.h"
#include "tests/support/records.h"

namespace updraft::test {
namespace {

using Outcome = tier::PromotionCache::Outcome;

// A cache above a slow tier that holds sequences up to 10.
class CacheAboveSlowTier {
 public:
  static constexpr uint64_t kCapacity = 64 * kKiB;

  Outcome Offer(std::string_view key, lsm::Sequence read_sequence, std::string_view value = "v") {
    return cache.Insert({std::string(key), std::string(value), 5, read_sequence});
  }

  bool Holds(std::string_view key) const { return LookUpIn(cache, key).has_value(); }

  const std::shared_ptr<base::MemoryBudget> budget = std::make_shared<base::MemoryBudget>(kMiB);
  const std::shared_ptr<tier::PromotionPool> pool =
      std::make_shared<tier::PromotionPool>(kCapacity / 2);
  tier::PromotionCache cache{pool, 10, budget};
};

TEST_CASE_METHOD(CacheAboveSlowTier,
                 "a promotion that comes before a demotion is taken out by it") {
  for (const char* key : {"d", "c", "b", "a"}) {
    REQUIRE(Offer(key, 20, key) == Outcome::kCached);
  }
  const tier::Candidates taken = cache.BeginDemotion({"b", "d"}, 30);
  ExpectCursorToShow(*tier::NewCandidateCursor(taken),
                     {{.key = "b", .value = "b", .sequence = 5, .is_copy = true},
                      {.key = "c", .value = "c", .sequence = 5, .is_copy = true}});
  CHECK((Holds("a") && Holds("d")));
  CHECK((!Holds("b") && !Holds("c")));
}

TEST_CASE_METHOD(CacheAboveSlowTier,
                 "a promotion that read before a demotion is refused after it") {
  CHECK(Offer("k", 9) == Outcome::kMaybeStale);
  cache.BeginDemotion({"a", "z"}, 30);
  cache.BeginDemotion({"a", "z"}, 15);  // Older records must not lower the fence.
  CHECK(Offer("k", 29) == Outcome::kMaybeStale);
  CHECK(!Holds("k"));
  CHECK(Offer("k", 30) == Outcome::kCached);
}

TEST_CASE_METHOD(CacheAboveSlowTier, "a range deletion takes out what it hides, and fences reads") {
  Offer("inside", 20);
  Offer("outside", 20);
  cache.BeginDeletions(lsm::RangeDeletions().With({{{"a", "j"}, 30}}));
  CHECK((!Holds("inside") && Holds("outside")));
  CHECK(Offer("inside", 29) == Outcome::kMaybeStale);
}

TEST_CASE_METHOD(CacheAboveSlowTier, "caches share their pool, and a closed one leaves it") {
  for (int key = 0; key < 1000; ++key) {
    Offer(Key(key), 20, Value(key));
  }
  tier::PromotionCache other(pool, 0, budget);
  CHECK(other.Insert({"k", "v", 5, 20}) == Outcome::kFull);
  cache.Close();
  CHECK(other.Insert({"k", "v", 5, 20}) == Outcome::kCached);
  CHECK(Offer("k", 20) == Outcome::kMaybeStale);
}

TEST_CASE_METHOD(CacheAboveSlowTier, "a cached record is hidden from older snapshots") {
  Offer("k", 20);
  CHECK(!LookUpIn(cache, "k", 4));
  CHECK(LookUpIn(cache, "k", 5).value().sequence == 5);
}

TEST_CASE_METHOD(CacheAboveSlowTier, "a finished flush erases only the entries that it took") {
  Offer("flushed", 20);
  Offer("replaced", 20);
  const tier::Candidates flushing = cache.All();
  cache.BeginDemotion({"r", "s"}, 30);
  Offer("replaced", 30);
  Offer("later", 30);
  CHECK(Holds("flushed"));
  cache.Erase(flushing);
  CHECK(!Holds("flushed"));
  CHECK((Holds("replaced") && Holds("later")));
}

TEST_CASE_METHOD(CacheAboveSlowTier, "the promotion cache is bounded, and charges its memory") {
  CHECK(Offer("huge", 20, std::string(2 * kCapacity, 'v')) == Outcome::kFull);
  uint64_t cached_bytes = 0;
  for (int key = 0; key < 1000; ++key) {
    if (Offer(Key(key), 20, Value(key)) == Outcome::kCached) cached_bytes += kValueBytes;
  }
  CHECK(cached_bytes > kCapacity / 2);
  CHECK(cached_bytes <= budget->charged_bytes());
  CHECK(budget->charged_bytes() <= kCapacity * 3 / 2);
  cache.Erase(cache.All());
  CHECK(budget->charged_bytes() == 0);
}

}  // namespace
}  // namespace updraft::test
