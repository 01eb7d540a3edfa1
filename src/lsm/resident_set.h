#ifndef UPDRAFT_LSM_RESIDENT_SET_H_
#define UPDRAFT_LSM_RESIDENT_SET_H_

#include <cstdint>
#include <functional>
#include <list>
#include <memory>
#include <mutex>
#include <utility>
#include <vector>

namespace updraft::lsm {

// Bounds the total cost of objects that can be loaded again, evicting by second chance. Each lives
// in a Slot of its owner, so a hit needs no lookup and no shared lock. Thread-safe.
//
// Lock order: the set, then a slot.
template <typename T>
class ResidentSet {
 public:
  // The set must outlive it.
  class Slot {
   public:
    explicit Slot(ResidentSet& set) : set_(set) {}
    Slot(const Slot&) = delete;
    Slot& operator=(const Slot&) = delete;
    ~Slot() { set_.Remove(*this); }

    // Null unless resident.
    std::shared_ptr<const T> Get() {
      const std::lock_guard lock(mutex_);
      used_ = true;
      return object_;
    }

    // Does nothing if another thread was first.
    void Fill(std::shared_ptr<const T> object, uint64_t cost) {
      set_.Add(*this, std::move(object), cost);
    }

   private:
    friend class ResidentSet;

    ResidentSet& set_;
    std::mutex mutex_;
    bool used_ = false;
    std::shared_ptr<const T> object_;  // Changed under both locks.
    // Under the set's lock:
    uint64_t cost_ = 0;
    typename std::list<Slot*>::iterator position_;
  };

  // Gives the capacity, from the cost of what the set holds now. It must take no lock.
  using Capacity = std::function<uint64_t(uint64_t held)>;

  explicit ResidentSet(Capacity capacity) : capacity_(std::move(capacity)) {}

  // For when the capacity may have fallen.
  void Trim() {
    Evicted evicted;
    const std::lock_guard lock(mutex_);
    MakeRoom(0, evicted);
  }

 private:
  // Destroyed after unlocking, as an object may hold slots of its own.
  using Evicted = std::vector<std::shared_ptr<const T>>;

  void Add(Slot& slot, std::shared_ptr<const T> object, uint64_t cost) {
    Evicted evicted;
    const std::lock_guard lock(mutex_);
    if (slot.object_ != nullptr) return;
    MakeRoom(cost, evicted);
    const std::lock_guard slot_lock(slot.mutex_);
    slot.object_ = std::move(object);
    slot.cost_ = cost;
    slot.position_ = queue_.insert(queue_.end(), &slot);
    total_cost_ += cost;
  }

  void MakeRoom(uint64_t cost, Evicted& evicted) {
    const uint64_t capacity = capacity_(total_cost_);
    // Second chances are limited to one round, as readers keep setting the flags again.
    size_t chances = queue_.size();
    while (!queue_.empty() && total_cost_ + cost > capacity) {
      Slot& oldest = *queue_.front();
      const std::lock_guard slot_lock(oldest.mutex_);
      if (chances > 0 && std::exchange(oldest.used_, false)) {
        --chances;
        queue_.splice(queue_.end(), queue_, queue_.begin());
        continue;
      }
      evicted.push_back(std::exchange(oldest.object_, nullptr));
      total_cost_ -= oldest.cost_;
      queue_.pop_front();
    }
  }

  void Remove(Slot& slot) {
    const std::lock_guard lock(mutex_);
    if (slot.object_ == nullptr) return;
    total_cost_ -= slot.cost_;
    queue_.erase(slot.position_);
  }

  const Capacity capacity_;
  std::mutex mutex_;
  std::list<Slot*> queue_;  // The slots that hold an object.
  uint64_t total_cost_ = 0;
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_RESIDENT_SET_H_
