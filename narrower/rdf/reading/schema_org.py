"""What schema.org's JSON-LD context does, in short. Most JSON-LD on the web names it."""

import re
from typing import Any

from narrower.rdf.vocabulary import BRICK, DC, DCTERMS, FOAF, SKOS, STANDARD_PREFIXES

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

_PREFIXES = {
    "bibo": "http://purl.org/ontology/bibo/",
    "brick": str(BRICK),
    "csvw": "http://www.w3.org/ns/csvw#",
    "dc": str(DC),
    "dcam": "http://purl.org/dc/dcam/",
    "dcat": "http://www.w3.org/ns/dcat#",
    "dcmitype": "http://purl.org/dc/dcmitype/",
    "dct": str(DCTERMS),
    "dcterms": str(DCTERMS),
    "dctype": "http://purl.org/dc/dcmitype/",
    "doap": "http://usefulinc.com/ns/doap#",
    "eli": "http://data.europa.eu/eli/ontology#",
    "foaf": str(FOAF),
    "gleif-L1": "https://www.gleif.org/ontology/L1/",
    "gs1": "https://ref.gs1.org/voc/",
    "hydra": "http://www.w3.org/ns/hydra/core#",
    "lrmoo": "http://iflastandards.info/ns/lrm/lrmoo/",
    "mo": "http://purl.org/ontology/mo/",
    "odrl": "http://www.w3.org/ns/odrl/2/",
    "og": "http://ogp.me/ns#",
    "org": "http://www.w3.org/ns/org#",
    "prof": "http://www.w3.org/ns/dx/prof/",
    "prov": "http://www.w3.org/ns/prov#",
    "qb": "http://purl.org/linked-data/cube#",
    "sarif": "http://sarif.info/",
    "sh": "http://www.w3.org/ns/shacl#",
    "skos": str(SKOS),
    "snomed": "http://purl.bioontology.org/ontology/SNOMEDCT/",
    "sosa": "http://www.w3.org/ns/sosa/",
    "ssn": "http://www.w3.org/ns/ssn/",
    "time": "http://www.w3.org/2006/time#",
    "unece": "http://unece.org/vocab#",
    "vann": "http://purl.org/vocab/vann/",
    "vcard": "http://www.w3.org/2006/vcard/ns#",
    "void": "http://rdfs.org/ns/void#",
}

CONTEXT: dict[str, Any] = {
    "@vocab": _NAMESPACE,
    "id": "@id",
    "type": "@type",
    "schema": _NAMESPACE,
    **STANDARD_PREFIXES,
    **_PREFIXES,
    "HTML": {"@id": "rdf:HTML"},
    **{name: {"@type": "@id"} for name in _IRIS.split()},
    **{name: {"@type": "Date"} for name in _DATES.split()},
    **{name: {"@type": "DateTime"} for name in _TIMES.split()},
}
