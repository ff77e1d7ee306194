#include "apps/sql/link_nodes.hpp"

namespace dnfcount::sql {
namespace {

void put_pair(std::string& out, Arguments nodes) {
  for (const DnfValue& node : nodes) dnf::put_field(out, key_of(node));
}

dnf::NodePair take_pair(std::string_view& bytes) {
  return {dnf::take_field(bytes).value_or(""), dnf::take_field(bytes).value_or("")};
}

}  // namespace

void LinkNodes::agree_on(std::string_view terminals) {
  if (terminals_.empty()) terminals_ = terminals;
  if (terminals_ != terminals) {
    throw core::UsageError(
        "the source and the target must be the same in every row of a group; add them to GROUP BY");
  }
}

void LinkNodes::add_row(Arguments nodes) {
  if (nodes.size() > 2) {
    std::string terminals;
    put_pair(terminals, nodes.first(2));
    agree_on(terminals);
  }
  put_pair(ends_, nodes.last(2));
}

void LinkNodes::append(const LinkNodes& other) {
  if (!other.terminals_.empty()) agree_on(other.terminals_);
  ends_ += other.ends_;
}

void LinkNodes::drop_rows(std::size_t count) {
  std::string_view rest = ends_;
  for (; count > 0 && !rest.empty(); --count) take_pair(rest);
  ends_.erase(0, ends_.size() - rest.size());
}

void LinkNodes::write(dnf::PartWriter& out) const {
  for (const std::string* part : {&terminals_, &ends_}) {
    out.number(part->size());
    out.bytes(*part);
  }
}

LinkNodes LinkNodes::read(dnf::PartReader& in) {
  LinkNodes nodes;
  for (std::string* part : {&nodes.terminals_, &nodes.ends_}) *part = in.bytes(in.number());
  return nodes;
}

std::vector<dnf::NodePair> LinkNodes::ends() const {
  std::vector<dnf::NodePair> ends;
  for (std::string_view rest = ends_; !rest.empty();) ends.push_back(take_pair(rest));
  return ends;
}

dnf::NodePair LinkNodes::terminals() const {
  std::string_view rest = terminals_;
  return take_pair(rest);
}

}  // namespace dnfcount::sql
