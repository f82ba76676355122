package slice

import "time"

// The attributes of a ServiceProfile in TS 28.541 Release 19. Names and values
// are spelled as there, slips included.

var (
	count    = whole(plain, 0, largest)
	amount   = quantity(plain, 0, largest)
	duration = quantity(milliseconds, 0, largest)
	share    = quantity(percent, 0, 100)
	support  = enum("SUPPORTED|true|yes", "NOT_SUPPORTED|false|no|unsupported")
	dateTime = moment(time.RFC3339Nano, "2026-01-05T10:00:00Z")
	fullTime = moment("15:04:05.999999999Z07:00", "10:00:00Z")

	servAttrCom = attr("servAttrCom", object(
		attr("category", enum("CHARACTER", "SCALABILITY")),
		attr("tagging", set(enum("PERFORMANCE", "FUNCTION", "OPERATION"))),
		attr("exposure", enum("API", "KPI")),
	))

	supported  = orBare(attr("support", support), servAttrCom)
	throughput = object(
		attr("guaThpt", amount, "guaranteedThpt", "guaranteed"),
		attr("maxThpt", amount, "maximumThpt", "maximum"),
		servAttrCom,
	)
	packetSize    = orBare(attr("maxsize", count), servAttrCom)
	deterministic = orBare(attr("availability", support, "detCommAvailability"), attr("periodicityList", set(count)), servAttrCom)

	coordinate = object(
		attr("latitude", quantity(plain, -90, 90)),
		attr("longitude", quantity(plain, -180, 180)),
		attr("altitude", quantity(plain, -largest, largest)),
	)
	geoArea = object(
		attr("geoPolygon", list(coordinate)),
		attr("geoCircle", object(attr("referenceLocation", coordinate), attr("distanceRadius", whole(plain, 1, 65535)))),
	)

	schedulingTime = object(
		attr("startTime", dateTime),
		attr("endTime", dateTime),
		attr("timeIntervals", set(object(attr("intervalStart", fullTime), attr("intervalEnd", fullTime)))),
		attr("daysOfWeek", set(enum("MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY"))),
		attr("daysOfMonth", set(whole(plain, 0, 31))),
	)

	dataNetworkName   = attr("dataNetworkName", text)
	dataNetworkAccess = object(
		attr("dataAccessList", set(object(dataNetworkName,
			attr("dataAccessUsed", enum("DIRECT_INTERNET_ACCESS", "TERM_PVT_NETWORK", "LOCAL_TRAFFIC"))))),
		attr("tunnellingMechanismList", set(object(dataNetworkName,
			attr("tunellingMechanismUsed",
				enum("L2TP_TUNNEL", "GRE_TUNNEL", "VPN_TUNNEL", "LABEL_BASED_ROUTING", "802.1Q_VLAN", "SRV6", "OTHER"),
				"tunnellingMechanismUsed")))),
		attr("localBreakoutAllowedList", set(object(dataNetworkName,
			attr("localBreakoutAllowed", enum("YES|true", "NO|false"))))),
		servAttrCom,
	)

	energyEfficiency = object(
		attr("performance", object(
			attr("kpiType", enum("NUMOFBITS", "NUMOFBITS_RANBASED", "INVOFLATENCY",
				"NUMOFBITS_MULTIPLIED_INVOFLATENCY", "MAXREGSUBS", "MEANACTIVEUES")),
			attr("req", amount),
		)),
		servAttrCom,
	)
)

var profileAttributes = append([]attribute{
	attr("dLLatency", objective(milliseconds, checkLatency), "latency"),
	attr("uLLatency", objective(milliseconds, checkLatency)),
	attr("dLReliability", objective(percent, checkReliability), "reliability"),
	attr("uLReliability", objective(percent, checkReliability)),
	attr("plmnInfoList", list(object(append([]attribute{attr("sliceExpiryTime", dateTime)}, identityAttributes...)...)), "plmnInfo"),

	attr("serviceProfileId", text),
	attr("maxNumberofUEs", orBare(attr("3GPPNoOfUEs", count), attr("non3GPPNoOfUEs", count), servAttrCom)),
	attr("maxNumberofPDUSessions", orBare(attr("nOofPDUSessions", count, "nOofConn"), servAttrCom), "maxNumberofConns"),
	attr("uEMobilityLevel", enum("STATIONARY", "NOMADIC", "RESTRICTED_MOBILITY", "FULL_MOBILITY|FULLY_MOBILITY")),
	attr("uESpeed", count),
	attr("networkSliceSharingIndicator", enum("SHARED|true", "NON_SHARED|NOT_SHARED|false"), "resourceSharingLevel"),
	attr("sliceSimultaneousUse", ordinal),
	attr("availability", share),
	attr("activityFactor", share),
	attr("renewableEnergyPct", whole(percent, 0, 100)),
	olderForm("survivalTime", duration, hasForeignUnit(milliseconds)),
	attr("dLPktDelayVariation", duration),
	attr("uLPktDelayVariation", duration),
	olderForm("dLThptPerSlice", throughput, isRate),
	olderForm("uLThptPerSlice", throughput, isRate, "uLThptPerSlic"),
	olderForm("dLThptPerUE", throughput, isRate),
	olderForm("uLThptPerUE", throughput, isRate),
	attr("dLMaxPktSize", packetSize, "maxPktSize"),
	attr("uLMaxPktSize", packetSize),
	olderForm("maxDLDataVolume", amount, hasForeignUnit(plain)),
	olderForm("maxULDataVolume", amount, hasForeignUnit(plain)),
	attr("dLDeterministicComm", deterministic, "deterministicComm"),
	attr("uLDeterministicComm", deterministic),
	attr("delayTolerance", supported),
	attr("nBIoT", supported),
	attr("userMgmtOpen", supported),
	attr("nssaaSupport", supported),
	attr("nonIPSupport", supported),
	attr("v2XCommModels", orBare(attr("v2XMode", support), servAttrCom)),
	attr("termDensity", orBare(attr("density", count), servAttrCom)),
	attr("kPIMonitoring", orBare(attr("kPIList", joined(set(text))), servAttrCom)),
	attr("radioSpectrum", orBare(attr("nROperatingBands", joined(set(text))), servAttrCom)),
	attr("supportedDataNetworks", orBare(attr("dnnList", set(text)), servAttrCom)),
	attr("synchronicity", orBare(
		attr("availability", enum("NOT_SUPPORTED", "BETWEEN_BS_AND_UE", "BETWEEN_BS_AND_UE_AND_UE_AND_UE")),
		attr("accuracy", amount),
		servAttrCom,
	)),
	attr("positioning", object(
		attr("availability", set(enum("CIDE_CID", "OTDOA", "RF_FINGERPRINTING", "AECID", "HYBRID_POSITIONING", "NET_RTK"))),
		attr("predictionFrequency", enum("PERSEC", "PERMIN", "PERHOUR")),
		attr("accuracy", amount),
		servAttrCom,
	)),
	attr("n6Protection", object(
		attr("secFuncList", set(object(attr("secFunId", text), attr("secFunType", text), attr("secRules", set(text))))),
		servAttrCom,
	)),
	olderForm("coverageArea", set(geoArea), isPlaces),
	attr("sliceAvailability", set(schedulingTime)),
	attr("dataNetworkAccess", dataNetworkAccess),
	attr("energyEfficiency", energyEfficiency),
}, identityAttributes...)

var (
	readProfile      = object(profileAttributes...)
	profileSpellings = spellings(profileAttributes)
)

// AttributeName is the official name of a profile's attribute, given any of
// its spellings. An unknown name is returned as it is.
func AttributeName(name string) string {
	if known, ok := profileSpellings[Fold(name)]; ok {
		return known.name
	}
	return name
}

// IsAttribute reports whether a name is a spelling of a ServiceProfile's attribute.
func IsAttribute(name string) bool {
	_, ok := profileSpellings[Fold(name)]
	return ok
}
