# The package for an OpenWrt feed. It builds the checkout that it lies in; see docs/openwrt.md.

include $(TOPDIR)/rules.mk

PKG_NAME:=gospfd
GOSPF_SOURCE:=$(realpath $(dir $(realpath $(CURDIR)/Makefile))../..)
PKG_VERSION:=$(or $(shell git -C $(GOSPF_SOURCE) describe --tags --abbrev=0 --match 'v[0-9]*' 2>/dev/null | cut -c2-),0.0.0)
PKG_RELEASE:=1

PKG_BUILD_DEPENDS:=golang/host
PKG_BUILD_PARALLEL:=1
PKG_BUILD_FLAGS:=no-mips16

GO_PKG:=github.com/gospf/gospf
GO_PKG_BUILD_PKG:=$(GO_PKG)/cmd/gospfd
GO_PKG_TAGS:=small,nethttpomithttp2,netgo
GO_PKG_LDFLAGS_X:=$(GO_PKG)/internal/cli/version.release=v$(PKG_VERSION)

include $(INCLUDE_DIR)/package.mk
include $(TOPDIR)/feeds/packages/lang/golang/golang-package.mk

define Package/gospfd
  SECTION:=net
  CATEGORY:=Network
  SUBMENU:=Routing and Redirection
  TITLE:=OSPF router for networks that are part wire, part radio
  URL:=https://github.com/gospf/gospf
  DEPENDS:=$(GO_ARCH_DEPENDS)
endef

define Package/gospfd/description
  gospfd speaks OSPFv2 and OSPFv3 with the MANET extensions. This is its small
  build, which has the show and doctor commands but no metrics and no zebra.
endef

define Package/gospfd/conffiles
/etc/config/gospfd
/etc/gospf/
endef

define Build/Prepare
	mkdir -p $(PKG_BUILD_DIR)
	git -C $(GOSPF_SOURCE) archive HEAD | $(TAR) -C $(PKG_BUILD_DIR) -xf -
endef

define Package/gospfd/install
	$(GOSPF_SOURCE)/packaging/openwrt/install.sh $(GO_PKG_BUILD_BIN_DIR)/gospfd $(1)
endef

$(eval $(call GoBinPackage,gospfd))
$(eval $(call BuildPackage,gospfd))
