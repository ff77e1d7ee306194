#include "gf2/gray_enumerator.hpp"

namespace dnfcount::gf2 {

GrayEnumerator::GrayEnumerator(const AffineSpace& space, core::Isa isa)
    : kernels_(core::kernels<GrayKernels>(isa)),
      point_(std::max<std::size_t>(space.offset.words().size(), core::kBlockWords), 0),
      generators_(space.dimension() * stride(), 0),
      end_(std::uint64_t{1} << space.dimension()) {
  std::copy(space.offset.words().begin(), space.offset.words().end(), point_.begin());
  for (std::size_t r = 0; r < space.dimension(); ++r) {
    std::copy(space.basis.row(r).begin(), space.basis.row(r).end(), &generators_[r * stride()]);
  }
}

std::span<const Word> GrayEnumerator::next() {
  constexpr std::size_t kBatchWords = 2048;  // stays in the first-level cache
  if (index_ == 0) {
    index_ = 1;
    return point_;
  }
  const std::size_t count = std::min<std::uint64_t>(end_ - index_, kBatchWords / stride() + 1);
  batch_.resize(count * stride());
  kernels_.walk_rows(point_.data(), generators_.data(), stride(), index_, count, batch_.data());
  index_ += count;
  return batch_;
}

}  // namespace dnfcount::gf2
