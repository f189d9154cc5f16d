%global _build_id_links alldebug

Name:           aqsshim
Version:        0.2.0
Release:        1%{?dist}
Summary:        Compare and profile lock contention in unmodified programs
License:        LGPL-2.1-or-later
Group:          Development/Tools
Source0:        %{name}-%{version}.tar.gz
ExclusiveArch:  x86_64 aarch64

BuildRequires:  bash-completion
BuildRequires:  binutils
BuildRequires:  gcc
BuildRequires:  gcc-c++
BuildRequires:  jq
BuildRequires:  make
BuildRequires:  pkgconfig(check)
BuildRequires:  pkgconfig(jansson)
BuildRequires:  pkgconfig(libdw)
BuildRequires:  pkgconfig(liburcu) >= 0.13
BuildRequires:  procps-ng
BuildRequires:  python3
Requires:       libaqsshim0%{?_isa} = %{version}-%{release}

%description
The aqsshim command runs a program under libaqsshim, measures whether it is
faster than under glibc alone, and ranks its locks by the time spent waiting
for them.

%package -n libaqsshim0
Summary:        Queue-based replacement for the locks of glibc
Group:          System/Libraries

%description -n libaqsshim0
With LD_PRELOAD=libaqsshim.so, the mutexes, condition variables, semaphores,
read-write locks and barriers of an unmodified program run on one queue-based
synchronizer, modelled on Java's AbstractQueuedSynchronizer. Installing the
library changes no program.

%package -n libaqs0
Summary:        Library for building thread synchronizers
Group:          System/Libraries

%description -n libaqs0
A latch, a lock or any other synchronizer can be built on libaqs from a state
word and a few hooks, as on Java's AbstractQueuedSynchronizer.

%package -n libaqs-devel
Summary:        Development files for libaqs
Group:          Development/Libraries
Requires:       libaqs0%{?_isa} = %{version}-%{release}
Provides:       libaqs-static = %{version}-%{release}

%description -n libaqs-devel
The header, static library, manual page and examples of libaqs, a library for
building thread synchronizers.

%prep
%autosetup

%build
%configure --disable-silent-rules --docdir=%{_docdir}/%{name}
%make_build

%install
%make_install
rm -f %{buildroot}%{_libdir}/*.la
# Debian 12's brp-compress does not. Elsewhere it redoes this in the local format.
gzip -9n %{buildroot}%{_mandir}/man?/*

%check
%make_build check

%post -n libaqsshim0 -p /sbin/ldconfig

%postun -n libaqsshim0 -p /sbin/ldconfig

%post -n libaqs0 -p /sbin/ldconfig

%postun -n libaqs0 -p /sbin/ldconfig

%files
%{_bindir}/aqsshim
%{_datadir}/bash-completion/
%{_mandir}/man1/aqsshim.1*
%doc %{_docdir}/%{name}/

%files -n libaqsshim0
%license COPYING
%{_libdir}/libaqsshim.so
%{_libdir}/libaqsshim.so.0*
%{_mandir}/man7/libaqsshim.7*

%files -n libaqs0
%license COPYING
%{_libdir}/libaqs.so.0*

%files -n libaqs-devel
%{_includedir}/aqs.h
%{_libdir}/libaqs.a
%{_libdir}/libaqs.so
%{_libdir}/pkgconfig/aqs.pc
%{_datadir}/aqs/
%{_mandir}/man3/aqs.3*

%changelog
* Thu Dec 24 2026 aqsshim maintainers <maintainers@aqsshim.example> - 0.2.0-1
- New release; see NEWS. Add libaqs0 and libaqs-devel.

* Sun Dec 20 2026 aqsshim maintainers <maintainers@aqsshim.example> - 0.1.0-1
- First release.
