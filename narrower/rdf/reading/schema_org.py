"""What schema.org's JSON-LD context does, in short. Most JSON-LD on the web names it."""

import re
from typing import Any

from narrower.rdf.vocabulary import DC, DCTERMS, FOAF, SKOS, STANDARD_PREFIXES

ADDRESS = re.compile(r"https?://(?:www\.)?schema\.org/?(?:docs/jsonldcontext\.json(?:ld)?)?")

# The published context maps to http, also when it is fetched by https.
_NAMESPACE = "http://schema.org/"

# A string given for one of these properties is an IRI, a date or a time. For others it is text.
_IRIS = """
    acquireLicensePage actionableFeedbackPolicy afterMedia archivedAt associatedDisease beforeMedia
    benefitsSummaryUrl codeRepository colleague colorSwatch constraintProperty contentUrl
    correctionsPolicy discussionUrl diseasePreventionInfo diseaseSpreadStatistics diversityPolicy
    diversityStaffingReport documentation downloadUrl duringMedia embedUrl ethicsPolicy gameLocation
    gettingTestedInfo hasGS1DigitalLink hasMap hasMolecularFunction healthPlanMarketingUrl image
    inCodeSet inDefinedTermSet installUrl isBasedOn isBasedOnUrl isInvolvedInBiologicalProcess
    isLocatedInSubcellularLocation isPartOf labelDetails layoutImage license logo mainEntityOfPage
    map maps masthead merchantReturnLink missionCoveragePrioritiesPolicy newsUpdatesAndGuidelines
    noBylinesPolicy originalMediaLink paymentUrl prescribingInfo publicTransportClosuresInfo
    publishingPrinciples quarantineGuidelines relatedLink replyToUrl sameAs schoolClosuresInfo
    screenshot sdLicense season serviceUrl significantLink significantLinks speakable target
    targetUrl thumbnailUrl tourBookingPage trackingUrl travelBans unnamedSourcesPolicy url usageInfo
    verificationFactCheckingPolicy webFeed
"""
_DATES = """
    applicationStartDate auditDate availabilityEnds availabilityStarts birthDate commentTime
    dateCreated dateDeleted dateIssued dateModified datePosted datePublished dateRead
    dateVehicleFirstRegistered deathDate dissolutionDate endDate exceptDate expectedArrivalFrom
    expectedArrivalUntil expires foundingDate guidelineDate lastReviewed legislationDate
    legislationDateOfApplicability legislationDateVersion merchantReturnDays modelDate
    observationDate orderDate paymentDueDate previousStartDate priceValidUntil productionDate
    purchaseDate releaseDate scheduledPaymentDate scheduledTime sdDatePublished startDate uploadDate
    validFrom validThrough validUntil vehicleModelDate
"""
_TIMES = """
    arrivalTime availableFrom availableThrough bookingTime checkinTime checkoutTime
    contentReferenceTime coverageEndTime coverageStartTime datasetTimeInterval dateReceived dateSent
    departureTime doorTime dropoffTime endTime modifiedTime ownedFrom ownedThrough paymentDue
    pickupTime startTime timestamp webCheckinTime
"""

CONTEXT: dict[str, Any] = {
    "@vocab": _NAMESPACE,
    "id": "@id",
    "type": "@type",
    "schema": _NAMESPACE,
    **STANDARD_PREFIXES,
    "dc": str(DC),
    "dct": str(DCTERMS),
    "dcterms": str(DCTERMS),
    "foaf": str(FOAF),
    "skos": str(SKOS),
    **{name: {"@type": "@id"} for name in _IRIS.split()},
    **{name: {"@type": "Date"} for name in _DATES.split()},
    **{name: {"@type": "DateTime"} for name in _TIMES.split()},
}
