#ifndef UPDRAFT_SRC_BASE_PUBLISHED_H_
#define UPDRAFT_SRC_BASE_PUBLISHED_H_

#include <atomic>
#include <cstdint>
#include <mutex>
#include <utility>

#include "base/thread_slot.h"

namespace updraft::base {

// The count of an object's owners: whoever published it, and some of its borrowers.
class Edition {
 public:
  virtual ~Edition() = default;

  void AddOwner() const { owners_.fetch_add(1, std::memory_order_relaxed); }
  void DropOwner() const {
    if (owners_.fetch_sub(1, std::memory_order_acq_rel) == 1) delete this;
  }

  // Makes an owner of each thread whose slot names it, and marks the slot with kOwnerMark.
  void HandToBorrowers() const;

  static constexpr uintptr_t kOwnerMark = 1;

 private:
  mutable std::atomic<uint32_t> owners_ = 1;
};

// The current edition of an immutable T. Thread-safe.
//
// A borrower only names the edition in its thread's slot. Whoever replaces it then makes owners of
// those who do. So as with a shared_ptr, an edition goes as soon as its last reader does, and a
// loan may span I/O. But readers take no lock and share no counter.
template <typename T>
class Published {
  struct Node final : Edition {
    explicit Node(T contents) : value(std::move(contents)) {}
    const T value;
  };

 public:
  // For one thread. A second loan of that thread at the same time takes a lock.
  class Loan {
   public:
    explicit Loan(const Published& source) : source_(source) { Renew(); }
    Loan(const Loan&) = delete;
    Loan& operator=(const Loan&) = delete;
    ~Loan() { Return(); }

    const T& operator*() const { return node_->value; }
    // Whether it has been the current edition all along.
    bool IsCurrent() const { return source_.current_.load() == node_; }

    void Renew() {
      Return();
      ThreadSlot& slot = ThreadSlot::Mine();
      if (slot.borrowed.load(std::memory_order_relaxed) != 0) return BecomeOwner();
      while (true) {
        slot_ = &slot;
        node_ = source_.current_.load();
        slot.borrowed.exchange(reinterpret_cast<uintptr_t>(static_cast<const Edition*>(node_)));
        if (IsCurrent()) return;
        Return();
      }
    }

    void Return() {
      const Node* const node = std::exchange(node_, nullptr);
      if (node == nullptr) return;
      if (slot_ == nullptr) return node->DropOwner();
      const uintptr_t named = std::exchange(slot_, nullptr)->borrowed.exchange(0);
      if ((named & Edition::kOwnerMark) == 0) return;
      // Not `node`: if that was gone when it was named, another edition may have its address.
      // NOLINTNEXTLINE(performance-no-int-to-ptr)
      reinterpret_cast<const Edition*>(named - Edition::kOwnerMark)->DropOwner();
    }

   private:
    void BecomeOwner() {
      const std::lock_guard lock(source_.mutex_);
      node_ = source_.current_.load();
      node_->AddOwner();
    }

    const Published& source_;
    const Node* node_ = nullptr;
    ThreadSlot* slot_ = nullptr;  // Null if it is an owner from the start.
  };

  Published() : current_(new Node({})) {}
  ~Published() { current_.load()->DropOwner(); }

  // Publishes a copy that `change` has changed. The old edition goes under no lock.
  template <typename Change>
  void Update(const Change& change) {
    std::unique_lock lock(mutex_);
    const Node* const old = current_.load();
    T next = old->value;
    change(next);
    current_.store(new Node(std::move(next)));
    lock.unlock();
    old->HandToBorrowers();
    old->DropOwner();
  }

 private:
  alignas(kCacheLineBytes) std::atomic<const Node*> current_;
  alignas(kCacheLineBytes) mutable std::mutex mutex_;
};

}  // namespace updraft::base

#endif  // UPDRAFT_SRC_BASE_PUBLISHED_H_
